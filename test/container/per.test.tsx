import fc from 'fast-check';
import { currentProps, Get, Interceptor, lazy, Logger, Middleware, Provider } from 'tagliatelle';
import { Providers, RequestContext, Server, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { logSink, startApp, startupError, until } from '../support/apps';
import { gate, settle, startTasks } from '../support/workers';

const Tenants = ({ children }) => (
  <Middleware
    use={({ input, query }) => ({ tenant: (input ?? query).tenant })}
    provides={['tenant']}
  >
    {children}
  </Middleware>
);

/** A connection for each tenant, and a task that holds it until `input.wait` settles. */
async function tenants(props = {}, open = (_key: string): unknown => undefined, close = open) {
  const events: string[] = [];
  const useFactory = async (key) => (events.push(`+${key}`), await open(key), { key });
  const dispose = async ({ key }) => (await close(key), events.push(`-${key}`));
  const app = await startTasks(
    <Tenants>
      <Provider
        name="conn"
        per="tenant"
        inject={['tenant']}
        {...{ useFactory, dispose }}
        {...props}
      >
        <Task name="job" handler={async ({ conn, input }) => (await input.wait, conn)} />
      </Provider>
    </Tenants>,
  );
  const use = (tenant: unknown, wait?: unknown) => app.run('job', { tenant, wait });
  return { app, events, use };
}

it('keeps one instance for each key, which concurrent first uses share', async () => {
  const { app, events, use } = await tenants();
  const [a1, a2, b] = await Promise.all([use('a'), use('a'), use(7)]);
  expect([a1, b]).toEqual([{ key: 'a' }, { key: 7 }]);
  expect(a2).toBe(a1);
  expect(await use('a')).toBe(a1);
  await app.close();
  expect(events).toEqual(['+a', '+7', '-7', '-a']);
});

it('does not keep a failure, nor let one push another key out', async () => {
  let isDown = true;
  const open = (key) => (key === 'b' && isDown ? Promise.reject(new Error('Down')) : undefined);
  const { events, use } = await tenants({ max: 1 }, open, () => undefined);
  await use('a');
  await Promise.all([use('b'), use('b')].map((run) => expect(run).rejects.toThrow('Down')));
  await settle();
  expect(events).toEqual(['+a', '+b']);
  isDown = false;
  expect(await use('b')).toEqual({ key: 'b' });
});

it('disposes the least recently used past max, but none that a run holds', async () => {
  const { events, use } = await tenants({ max: 2 });
  const work = gate();
  const held = use('held', work.passed);
  for (const key of ['a', 'a', 'b']) await use(key);
  work.open();
  await held;
  await use('c');
  await settle();
  expect(events).toEqual(['+held', '+a', '+b', '-a', '+c', '-b']);
});

it('keeps 100 by default', async () => {
  const { events, use } = await tenants();
  for (let key = 0; key <= 100; key++) await use(key);
  await settle();
  expect(events.filter((event) => event.startsWith('-'))).toEqual(['-0']);
});

it('disposes one that has been idle, counting from its last release', async () => {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] });
  try {
    const { events, use } = await tenants({ idle: '10 minutes' });
    const work = gate();
    await use('a');
    const held = use('a', work.passed);
    await jest.advanceTimersByTimeAsync(3_600_000);
    work.open();
    await held;
    await jest.advanceTimersByTimeAsync(599_999);
    expect(events).toEqual(['+a']);
    await jest.advanceTimersByTimeAsync(1);
    expect(events).toEqual(['+a', '-a']);
  } finally {
    jest.useRealTimers();
  }
});

it("lets no key wait for another's opening or disposal, but for its own disposal", async () => {
  const [opening, closing] = [gate(), gate()];
  const { events, use } = await tenants(
    { max: 1 },
    (key) => key === 'slow' && opening.passed,
    (key) => key === 'a' && closing.passed,
  );
  const slow = use('slow');
  for (const key of ['a', 'b']) await use(key);
  const again = use('a');
  await use('c');
  await settle();
  expect(events).toEqual(['+slow', '+a', '+b', '+c', '-b']);
  closing.open();
  opening.open();
  await Promise.all([slow, again]);
  expect(events.filter((event) => event.endsWith('a'))).toEqual(['+a', '-a', '+a']);
});

it.each([undefined, null, true, NaN, ['a'], { id: 1 }, 1n])('refuses the key %p', async (key) => {
  const { events, use } = await tenants();
  await expect(use(key)).rejects.toThrow(/"conn" is kept per "tenant", which is .* here/);
  expect(events).toEqual([]);
});

it('answers a key of another type with a logged 500', async () => {
  const app = await startApp(
    <Tenants>
      <Provider name="conn" per="tenant" inject={['tenant']} useFactory={(key) => `conn ${key}`}>
        <Get path="/" handler={({ conn }) => conn} />
      </Provider>
    </Tenants>,
  );
  expect((await app.inject('/?tenant=a')).body).toBe('conn a');
  expect((await app.inject('/?tenant=a&tenant=b')).statusCode).toBe(500);
  expect(app.logs[0].err.code).toBe('TAG_INVALID_RESULT');
});

it("is made with nothing of its first caller's: not its log, and not its props", async () => {
  const { lines, stream } = logSink();
  const useFactory = async (log) => (log.warn('opened'), typeof currentProps({ optional: true }));
  const app = await startTasks(
    <Logger stream={stream} level="warn">
      <RequestContext>
        <Tenants>
          <Provider name="conn" per="tenant" inject={['log']} useFactory={useFactory}>
            <Task name="job" handler={({ conn }) => conn} />
          </Provider>
        </Tenants>
      </RequestContext>
    </Logger>,
  );
  expect(await app.run('job', { tenant: 'a' })).toBe('undefined');
  expect(lines[0]).toMatchObject({ msg: 'opened' });
  expect(lines[0]).not.toHaveProperty('taskId');
});

it("is never made from another key's instance, and follows a key that is rebound", async () => {
  const per = (name, from) => ({
    name,
    per: 'tenant',
    inject: from,
    useFactory: (...all) => `${name}(${all})`,
  });
  const handler = ({ conn, cache, repo }) => [conn, cache, repo];
  const app = await startTasks(
    <Tenants>
      <Provider {...per('conn', ['tenant'])}>
        <Provider
          name="repo"
          scope="request"
          inject={['conn']}
          useFactory={(conn) => `repo(${conn})`}
        >
          <Middleware use={() => ({ tenant: 'b' })}>
            <Provider
              {...per('cache', ['conn'])}
              children={<Task name="hidden" handler={handler} />}
            />
          </Middleware>
          <Provider {...per('cache', ['conn'])}>
            <Middleware use={() => ({ tenant: 'b' })} rebinds={['tenant']}>
              <Task name="switched" handler={handler} />
            </Middleware>
            <Interceptor use={(_props, next) => next({ conn: 'tx' })} rebinds={['conn']}>
              <Task name="transaction" handler={handler} />
            </Interceptor>
          </Provider>
        </Provider>
      </Provider>
    </Tenants>,
  );
  const run = (name) => app.run(name, { tenant: 'a' });
  expect(await run('hidden')).toEqual(['conn(a)', 'cache(conn(b))', 'repo(conn(a))']);
  expect(await run('switched')).toEqual(['conn(b)', 'cache(conn(b))', 'repo(conn(b))']);
  expect(await run('transaction')).toEqual(['tx', 'cache(conn(a))', 'repo(tx)']);
});

it('takes its key from a provider or an alias, and can be overridden', async () => {
  let count = 0;
  const app = await createTestApp(
    <Tenants>
      <Providers
        list={[
          { name: 'conn', per: 'shard', useFactory: () => 'real' },
          { name: 'shard', useExisting: 'initial' },
          { name: 'initial', scope: 'request', inject: ['tenant'], useFactory: async (t) => t[0] },
        ]}
      >
        <Task name="job" handler={({ conn }) => conn} />
      </Providers>
    </Tenants>,
  )
    .overrideProvider('conn')
    .useFactory((shard) => `${shard}${++count}`, ['shard'])
    .compile();
  const seen: unknown[] = [];
  for (const tenant of ['ada', 'bob', 'alan']) seen.push(await app.run('job', { tenant }));
  expect(seen).toEqual(['a1', 'b2', 'a1']);
  await app.close();
});

it.each([
  [{ inject: ['user'] }, /would reach the next.\n {2}"conn" -> "user" \(from Middleware/],
  [{ inject: ['request'] }, /"conn" -> "request"/],
  [{ inject: ['signal'] }, /"conn" -> "signal"/],
  [{ inject: ['helper'] }, /"conn" -> "helper" -> "user"/],
  [{ inject: [lazy(() => 'user')] }, /"conn" -> lazy\("user"\) -> "user"/],
  [{ inject: ['profile'] }, /"profile" is kept per another value/],
  [{ per: 'tennant' }, /needs "tennant" for its per[^]*Did you mean "tenant"/],
  [{ per: 'fixed' }, /per "fixed", which is not request-scoped/],
  [{ per: undefined, inject: ['profile'] }, /is a singleton, but it depends on a request-scoped/],
  [{ scope: 'request' }, /both "per" and "scope"/],
  [{ per: undefined, max: 3 }, /"max" has no effect/],
  [{ max: 0 }, /1 or more/],
  [{ idle: 'soon' }, /text such as "1 minute"/],
  [{ idle: '30 days' }, /at most 24 days/],
  [{ onStop: () => 1 }, /not a singleton/],
])('stops start-up for %j', async (props, message) => {
  const useFactory = () => 1;
  const error = await startupError(
    <Server>
      <Middleware use={() => ({})} provides={['tenant', 'user']} />
      <Provider name="fixed" useValue="a" />
      <Provider name="helper" scope="transient" inject={['user']} useFactory={useFactory} />
      <Provider name="profile" per="user" useFactory={useFactory} />
      <Provider name="conn" per="tenant" useFactory={useFactory} {...(props as object)} />
    </Server>,
  );
  expect(error.message).toMatch(message);
});

it("gives each run its own key's live instance, and disposes each once, whatever happens", async () => {
  const turns = fc.nat(4);
  const run = fc.record({
    tenant: fc.constantFrom('a', 'b', 'c', 'd', 1, '1'),
    after: turns,
    work: turns,
    end: fc.constantFrom('return', 'return', 'throw', 'abort'),
  });
  const world = fc.record({
    max: fc.tuple(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 3 })),
    idle: fc.constantFrom(undefined, 1),
    steps: fc.infiniteStream(fc.record({ turns, fails: fc.nat(6).map((n) => n === 0) })),
    runs: fc.array(run, { minLength: 5, maxLength: 40 }),
    closeAt: fc.nat(60),
  });
  const pause = async (count) => {
    for (let turn = 0; turn < count; turn++) await settle();
  };
  const totals = { evicted: 0, served: 0, failed: 0 };

  await fc.assert(
    fc.asyncProperty(world, async ({ max, idle, steps, runs, closeAt }) => {
      const made = [];
      const wrong: string[] = [];
      let isClosing = false;
      const live = (name, key) =>
        made.filter((at) => at.name === name && at.key === key && !at.gone);
      const kept = (name, index, inject) => ({
        name,
        per: 'tenant',
        max: max[index],
        idle,
        inject,
        async useFactory(key, base) {
          const step = steps.next().value;
          if (live(name, key).length > 0) wrong.push('two at once');
          await pause(step.turns);
          if (step.fails) throw new Error('planned');
          if (base && (base.key !== key || base.disposals > 0)) wrong.push('bad dependency');
          made.push({ name, key, base, holders: 0, disposals: 0, gone: false });
          return made.at(-1);
        },
        async dispose(instance) {
          const step = steps.next().value;
          instance.disposals++;
          if (!isClosing) totals.evicted++;
          if (instance.holders > 0) wrong.push('disposed while held');
          if (made.some((at) => at.base === instance && !at.gone))
            wrong.push('before its dependent');
          await pause(step.turns);
          instance.gone = true;
          if (step.fails) throw new Error('planned');
        },
      });
      const hold = (...all) => (all.forEach((at) => at.holders++), all);
      const release = async (all) => (await settle(), all.forEach((at) => at.holders--));
      const handler = async ({ unit, input, signal }) => {
        await pause(input.work);
        if (unit.some((at) => at.key !== input.tenant)) wrong.push("another key's");
        if (unit.some((at) => at.disposals > 0)) wrong.push('disposed');
        totals.served++;
        signal.throwIfAborted();
        if (input.end === 'throw') throw new Error('planned');
      };
      const app = await createTestApp(
        <Tenants>
          <Providers
            list={[kept('repo', 0, ['tenant', 'conn']), kept('conn', 1, ['tenant', 'none'])]}
          >
            <Provider
              name="unit"
              scope="request"
              inject={['conn', 'repo']}
              useFactory={hold}
              dispose={release}
            >
              <Task name="job" handler={handler} />
            </Provider>
          </Providers>
        </Tenants>,
      )
        .useMocker(() => null)
        .compile();

      const started: Promise<unknown>[] = [];
      for (const input of runs.slice(0, closeAt)) {
        await pause(input.after);
        const controller = new AbortController();
        const outcome = app.run('job', input, { signal: controller.signal }).catch((error) => {
          if (error.message !== 'planned') wrong.push(error.message);
          totals.failed++;
        });
        if (input.end === 'abort') controller.abort(new Error('planned'));
        started.push(outcome);
      }
      isClosing = true;
      await app.close();
      expect(made.filter((at) => at.disposals !== 1 || !at.gone)).toEqual([]);
      await Promise.all(started);
      expect(wrong).toEqual([]);
    }),
    { seed: 14, numRuns: 150 },
  );
  expect(Math.min(...Object.values(totals))).toBeGreaterThan(200);
});

it('holds an instance for a request whose client has left, until its handler settles', async () => {
  const events: string[] = [];
  const work = gate();
  const handler = async ({ query, signal }) => {
    if (query.tenant !== 'a') return 'ok';
    events.push('begun');
    signal.addEventListener('abort', () => events.push('left'));
    await work.passed;
  };
  const dispose = (key) => events.push(`-${key}`);
  const app = await startApp(
    <Tenants>
      <Provider
        name="conn"
        per="tenant"
        max={1}
        inject={['tenant']}
        useFactory={(t) => t}
        dispose={dispose}
      >
        <Get path="/" handler={handler} />
      </Provider>
    </Tenants>,
  );
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const client = new AbortController();
  const left = fetch(`${url}/?tenant=a`, { signal: client.signal }).catch(() => undefined);
  await until(() => events.includes('begun'));
  client.abort();
  await Promise.all([left, until(() => events.includes('left'))]);
  await app.inject('/?tenant=b');
  await until(() => events.includes('-b'));
  work.open();
  await app.close();
  expect(events).toEqual(['begun', 'left', '-b', '-a']);
});
