import { getEventListeners } from 'node:events';
import { Readable } from 'node:stream';
import { z } from 'zod';
import { Body, Headers, Interceptor, Logger, Middleware, Provider, Server } from 'tagliatelle';
import { Status, Task } from 'tagliatelle';
import { logSink, startApp, startupError } from '../support/apps';
import { linesOf, refusalOf, rejectionOf } from '../support/faults';
import { gate, settle, startTasks } from '../support/workers';

const job = (props) => <Task name="job" handler={({ input }) => input} {...props} />;
const run = async (tree, input?) => (await startTasks(tree)).run('job', input);

describe('a status', () => {
  const answering = (code) => job({ handler: () => [<Status code={code} />, <Body data="hi" />] });
  const halting = (code) => <Middleware use={() => <Status code={code} />}>{job({})}</Middleware>;

  it('of 299 gives the body', async () => {
    expect(await run(answering(299))).toBe('hi');
  });

  it.each([
    [300, answering],
    [399, answering],
    [200, halting],
    [399, halting],
  ])('of %d halts with a 403', async (code, tree) => {
    expect(await rejectionOf(run(tree(code)))).toMatchObject({
      status: 403,
      message: `The task "job" was halted with status ${code}`,
    });
  });

  it.each([answering, halting])('of 400 is kept', async (tree) => {
    expect(await rejectionOf(run(tree(400)))).toMatchObject({ status: 400 });
  });

  it('and headers reach an interceptor', async () => {
    const handler = () => [<Status code={201} />, <Headers headers={{ a: '1' }} />];
    const use = async (_props, next) => [await next()];
    expect(await run(<Interceptor use={use}>{job({ handler })}</Interceptor>)).toEqual([
      { status: 201, headers: { a: '1' }, body: undefined },
    ]);
  });
});

describe('input', () => {
  it('that is invalid is described by its first three faults, and listed in full', async () => {
    const field = z.number('no number');
    const schema = z.object({ a: field, b: field, c: field, d: field }, 'no object');
    const error = await rejectionOf(run(job({ schema }), {}));
    expect(error.message).toBe(
      'Validation failed for the input of the task "job". a: no number. b: no number. c: no number',
    );
    expect(error.details.map((detail) => `${detail.in} ${detail.path}`)).toEqual(
      ['a', 'b', 'c', 'd'].map((path) => `input ${path}`),
    );
    expect((await rejectionOf(run(job({ schema }), 1))).message).toMatch(/\. input: no object$/);
  });

  it("keeps a schema's own failure as it is", async () => {
    const failure = new Error('Down');
    const validate = () => Promise.reject(failure);
    const schema = { '~standard': { version: 1, vendor: 'test', validate } };
    expect(await rejectionOf(run(job({ schema })))).toBe(failure);
  });

  it('gets defaults at any depth, in a copy', async () => {
    const items = { type: 'object', properties: { size: { type: 'number', default: 1 } } };
    const schema = { type: 'object', properties: { list: { type: 'array', items } } };
    const input = { list: [{}] };
    expect([await run(job({ schema }), input), input]).toEqual([
      { list: [{ size: 1 }] },
      { list: [{}] },
    ]);
  });

  it('reaches a Standard Schema as the very object', async () => {
    const input = { a: 1 };
    expect(await run(job({ schema: z.any() }), input)).toBe(input);
  });

  it.each(['input', 'task'])(
    'is warned of when a provider hides %p, but not a layer',
    async (name) => {
      const hidden = await startApp(
        <Provider name={name} useValue={1}>
          {job({})}
        </Provider>,
      );
      expect(linesOf({ message: hidden.logs[0].msg })[0]).toContain(
        `Task(job) gets "${name}" from Provider(${name}), in place of its own. Rename that provider, or move the task out from beneath it.`,
      );
      const replaced = await startApp(
        <Middleware use={() => ({ [name]: 1 })} provides={[name]}>
          {job({})}
        </Middleware>,
      );
      expect(replaced.logs).toEqual([]);
    },
  );
});

it('warns at start-up of a schedule whose schema needs input, and of no other task', async () => {
  const [cron, schema] = ['0 3 * * *', { type: 'object' }];
  const app = await startApp([
    job({ name: 'needy', cron, schema }),
    job({ name: 'unscheduled', schema }),
    job({ name: 'content', cron, schema: {} }),
  ]);
  expect(app.logs.map(({ msg }) => msg)).toEqual([
    expect.stringMatching(/Task\(needy\).* needs input, but a scheduled run has no input\. Let/),
  ]);
});

describe('a mistake', () => {
  it('in a schema gives its cause, which speaks of no body', async () => {
    expect(await refusalOf(job({ schema: { type: 'nothing' } }))).toEqual([
      'TAG_INVALID_SCHEMA: The schema of the task "job" is not valid.',
      expect.stringMatching(/^Cause: (?!.*body)/),
      'at Server > Task(job)',
      "Mend the cause above. A task's schema describes its input directly, with no { body } around it.",
    ]);
  });

  it.each([
    ['preHandler', () => 1, 'Put <Middleware> or <Interceptor> around the task.'],
    [
      'bodyLimit',
      1,
      'Remove it. If the input has a field of that name, declare it under "properties".',
    ],
  ])("such as Fastify's %s in a schema says what to do", async (key, value, fix) => {
    expect(await refusalOf(job({ schema: { type: 'object', [key]: value } }))).toEqual([
      `TAG_INVALID_SCHEMA: The schema of the task "job" has "${key}", which is Fastify's and does nothing in a task.`,
      'at Server > Task(job)',
      fix,
    ]);
  });

  it.each([
    ['2027-01-01T00:00:00', 'A pattern holds no colon.'],
    ['0 0 30 2 *', 'No date ever matches it.'],
    ['0 0 0 1 1 * 2099', 'parts'],
  ])('such as the schedule %p says why', async (cron, why) => {
    expect((await startupError(<Server>{job({ cron })}</Server>)).message).toContain(why);
  });

  const many = Array.from({ length: 21 }, (_, index) => `task${index}`);

  it.each([
    [[], []],
    [['mail', 'mails', 'digest'], ['Did you mean "mail" or "mails"?']],
    [many, [`It has: "${many.slice(0, 20).join('", "')}".`]],
  ])('in a name, among %j, gives hints', async (names, hints) => {
    const app = await startTasks(names.map((name) => job({ name })));
    expect(linesOf(await rejectionOf(app.run('maill')))).toEqual([
      'TAG_UNKNOWN_TASK: The app has no task "maill".',
      ...hints,
      'Correct the name, or add a <Task> that has it.',
    ]);
  });

  it.each([
    ['"who"', ({ who }) => who, 'Provider(who)'],
    ['Some code', ({ container }) => container.resolve('request'), 'Provider(who)'],
  ])('by %s, which needs the request, names the task', async (who, handler, place) => {
    const tree = (
      <Provider name="who" scope="request" inject={['request']} useFactory={(request) => request}>
        {job({ handler })}
      </Provider>
    );
    expect(linesOf(await rejectionOf(run(tree)))).toEqual([
      `TAG_SCOPE_MISMATCH: ${who} needs "request", but it was used in the task "job", which has none.`,
      expect.stringContaining(place),
      "Inject what it needs of the request from a middleware's `provides`, or inject { token: 'request', optional: true }.",
    ]);
  });
});

it("leaves no listener on the caller's signal", async () => {
  const { signal } = new AbortController();
  await (await startTasks(job({}))).run('job', 1, { signal });
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

it("logs a disposer's failure with the task, and gives a provider its own place's logger", async () => {
  const [outer, inner] = [logSink(), logSink()];
  const useFactory = (log, same) => {
    log.info({ isSame: log === same }, 'opening');
    return { dispose: () => JSON.parse('') };
  };
  await run(
    <Logger stream={outer.stream}>
      <Provider name="conn" scope="request" inject={['log', 'log']} useFactory={useFactory}>
        <Logger stream={inner.stream}>{job({ handler: ({ conn }) => conn })}</Logger>
      </Provider>
    </Logger>,
  );
  expect(outer.lines).toMatchObject([{ msg: 'opening', task: 'job', isSame: true }]);
  expect(inner.lines).toMatchObject([
    { msg: 'Disposing "conn" failed', task: 'job', err: { type: 'SyntaxError' } },
  ]);
});

it('releases a stream that the handler gives after its interceptor has answered', async () => {
  const [late, stream] = [gate<Readable>(), Readable.from([])];
  const running = run(
    <Interceptor use={(_props, next) => (void next(), 'early')}>
      {job({ handler: () => late.passed })}
    </Interceptor>,
  );
  await settle();
  late.open(stream);
  expect(await running).toBe('early');
  await settle();
  expect(stream.destroyed).toBe(true);
});

it('releases a stream when the task fails', async () => {
  const stream = Readable.from([]);
  const use = async (_props, next) => (await next(), JSON.parse(''));
  await rejectionOf(run(<Interceptor use={use}>{job({ handler: () => stream })}</Interceptor>));
  expect(stream.destroyed).toBe(true);
});

it('aborts the runs that are left when the time is up, the oldest first', async () => {
  const gates = Array.from({ length: 8 }, () => gate());
  const aborted: number[] = [];
  const handler = ({ input, signal }) => {
    signal.addEventListener('abort', () => aborted.push(input));
    return gates[input]!.passed;
  };
  const app = await startTasks(
    <Server shutdownTimeout={20}>
      <Logger stream={logSink().stream} />
      {job({ handler })}
    </Server>,
  );
  const runs = [0, 1, 2, 3, 4, 5, 6].map((index) => app.run('job', index));
  for (const index of [0, 2, 6, 3]) {
    gates[index]!.open();
    await runs[index];
  }
  void app.run('job', 7);
  await app.close();

  expect(aborted).toEqual([1, 4, 5, 7]);
});
