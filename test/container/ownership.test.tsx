import { Get, Logger, Middleware, Provider, Providers, Server, Task } from 'tagliatelle';
import { listen, logSink, startApp, startupError, until } from '../support/apps';
import { rejectionOf } from '../support/faults';
import { gate, settle, startTasks } from '../support/workers';

const withTask = (list, handler) =>
  startTasks(
    <Providers list={list}>
      <Task name="job" handler={handler} />
    </Providers>,
  );

it('gives every later use in a run the failure of a provider, and tries again in the next', async () => {
  const useFactory = jest.fn(() => {
    throw new Error('Down');
  });
  const list = [
    { name: 'conn', scope: 'request', useFactory },
    { name: 'repo', scope: 'request', useFactory: (conn) => ({ conn }), inject: ['conn'] },
  ];
  const app = await withTask(list, (props) =>
    Promise.all(['conn', 'conn', 'repo'].map((name) => rejectionOf((async () => props[name])()))),
  );
  const errors = await app.run<Error[]>('job');
  expect([errors[0].message, new Set(errors).size]).toEqual(['Down', 1]);
  expect(useFactory).toHaveBeenCalledTimes(1);
  await app.run('job');
  expect(useFactory).toHaveBeenCalledTimes(2);
});

describe('a value that arrives late', () => {
  it('is disposed at once, though start-up had given up on it and another still hangs', async () => {
    const [opening, stuck, dispose] = [gate<object>(), gate(), jest.fn()];
    const list = [
      { name: 'slow', useFactory: () => opening.passed },
      { name: 'stuck', useFactory: () => stuck.passed },
      { name: 'broken', useFactory: () => Promise.reject(new Error('No')) },
    ];
    await startupError(
      <Server shutdownTimeout={1}>
        <Logger stream={logSink().stream} />
        <Providers list={list} />
      </Server>,
    );
    opening.open({ dispose });
    await settle();
    expect(dispose).toHaveBeenCalledTimes(1);
    stuck.open();
    await settle();
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  it('is disposed though its client has left', async () => {
    const [asked, opening, dispose] = [gate<never>(), gate<object>(), jest.fn()];
    const useFactory = async (request) => (asked.open(request.raw.socket as never), opening.passed);
    const app = await startApp(
      <Provider name="conn" scope="request" useFactory={useFactory} inject={['request']}>
        <Get path="/" handler={() => 'ok'} />
      </Provider>,
    );
    const client = new AbortController();
    const left = rejectionOf(fetch(await listen(app), { signal: client.signal }));
    const socket: { destroyed: boolean } = await asked.passed;
    client.abort();
    await Promise.all([left, until(() => socket.destroyed)]);
    opening.open({ dispose });
    await app.close();
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  describe('from a factory that nothing could wait for', () => {
    async function runWith(arrive) {
      const events = [];
      const opening = gate<unknown>();
      const list = [
        {
          name: 'pool',
          scope: 'request',
          useFactory: () => ({ dispose: () => events.push('pool') }),
        },
        { name: 'conn', scope: 'request', useFactory: (_pool) => opening.passed, inject: ['pool'] },
      ];
      const app = await startApp(
        <Providers list={list}>
          <Get path="/" handler={({ conn }) => conn} />
        </Providers>,
      );
      await app.inject('/');
      await settle();
      arrive(opening, events);
      await app.close();
      expect(app.logs).toMatchObject([{ err: { code: 'TAG_ASYNC_PROVIDER' } }]);
      return events;
    }

    it('is disposed before what it was made from', async () => {
      const arrive = ({ open }, events) => open({ dispose: () => events.push('conn') });
      expect(await runWith(arrive)).toEqual(['conn', 'pool']);
    });

    it.each([
      ['has no disposer', ({ open }) => open({})],
      ['never opens', ({ fail }) => fail(new Error('No'))],
    ])('logs nothing more if it %s', async (_, arrive) => {
      expect(await runWith(arrive)).toEqual(['pool']);
    });
  });
});

it('keeps a value and its dependencies open while an onInit that nobody awaits is at work', async () => {
  const [starting, dispose] = [gate(), jest.fn()];
  const useFactory = () => ({ onInit: () => starting.passed, dispose });
  const app = await withTask([{ name: 'conn', scope: 'request', useFactory }], ({ conn }) => conn);
  const running = rejectionOf(app.run('job'));
  await settle();
  expect(dispose).not.toHaveBeenCalled();
  starting.open();
  await running;
  expect(dispose).toHaveBeenCalledTimes(1);
});

it('calls a plain onInit of what is made on first use', async () => {
  const useFactory = () => ({
    isReady: false,
    onInit() {
      this.isReady = true;
    },
  });
  const app = await withTask([{ name: 'a', scope: 'request', useFactory }], ({ a }) => a.isReady);
  expect(await app.run('job')).toBe(true);
});

it.each([null, undefined, 0, { dispose: 'later', onInit: 'sooner' }])(
  'has nothing to call on a factory result of %p',
  async (result) => {
    const app = await startApp(<Provider name="a" useFactory={() => result} />);
    await app.close();
    expect(app.logs).toEqual([]);
  },
);

it('reads nothing from a value that it did not make, such as settings that refuse unknown keys', async () => {
  const strict = new Proxy(
    { PORT: 80 },
    { get: (target, key) => (key in target ? target[key] : JSON.parse('')) },
  );
  const list = [
    { name: 'env', useValue: strict },
    { name: 'settings', useExisting: 'env' },
  ];
  const app = await withTask(list, ({ env, settings }) => [env.PORT, settings.PORT]);
  expect(await app.run('job')).toEqual([80, 80]);
});

describe('a factory that hands on what it got by another way', () => {
  const holder = { name: 'holder', useValue: {} as { value?: unknown } };
  const borrower = (scope) => ({
    name: 'borrower',
    scope,
    useFactory: () => holder.useValue.value,
  });

  it.each([
    ['a value', (value) => ({ useValue: value }), 0],
    ['a singleton', (value) => ({ useFactory: () => value }), 0],
    ['a request-scoped provider', (value) => ({ useFactory: () => value, scope: 'request' }), 1],
  ])('does not dispose %s', async (_, source, disposals) => {
    const value = (holder.useValue.value = { dispose: jest.fn() });
    const list = [{ name: 'first', ...source(value) }, borrower('request')];
    const app = await withTask(list, ({ first, borrower }) => first === borrower);
    expect(await app.run('job')).toBe(true);
    expect(value.dispose).toHaveBeenCalledTimes(disposals);
  });

  it("does not dispose a layer's prop, but does what is new beside it", async () => {
    const [user, own] = [{ dispose: jest.fn() }, { dispose: jest.fn() }];
    holder.useValue.value = user;
    const app = await startTasks(
      <Middleware use={() => ({ user, other: 1 })}>
        <Providers
          list={[borrower('request'), { name: 'own', scope: 'request', useFactory: () => own }]}
        >
          <Task name="job" handler={({ borrower, own }) => [borrower, own].length} />
        </Providers>
      </Middleware>,
    );
    await app.run('job');
    expect([user.dispose.mock.calls.length, own.dispose.mock.calls.length]).toEqual([0, 1]);
  });
});
