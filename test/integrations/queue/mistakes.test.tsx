/* eslint-disable @typescript-eslint/no-explicit-any -- these values are wrong on purpose */
import fc from 'fast-check';
import { Provider, Server, Task } from 'tagliatelle';
import { Queue, type JobQueue } from 'tagliatelle/queue';
import { createTestApp, type TestApp } from 'tagliatelle/testing';
import { z } from 'zod';
import { startupError } from '../../support/apps';

const handler = () => undefined;

describe('add', () => {
  let app: TestApp;
  let queue: JobQueue;
  beforeEach(async () => {
    app = await createTestApp(
      <>
        <Queue name="mail">
          <Task name="plain" handler={handler} />
          <Task name="anything" schema={z.any()} handler={handler} />
          <Task name="welcome" schema={z.object({ at: z.date() })} handler={handler} />
        </Queue>
        <Task name="outside" handler={handler} />
      </>,
    ).compile();
    queue = app.get('queue');
  });
  afterEach(() => app.close());

  async function refusal(...args: any[]) {
    const error = await (queue.add as any)(...args).catch((thrown) => thrown);
    expect(app.jobs).toEqual([]);
    return error;
  }

  it.each([
    ['welcom', 'Did you mean "welcome"?'],
    ['outside', 'is beneath no <Queue>'],
    [undefined, 'no task "undefined"'],
  ])('refuses the task %p', async (name, message) => {
    expect(await refusal(name)).toMatchObject({
      code: 'TAG_UNKNOWN_TASK',
      message: expect.stringContaining(message),
    });
  });

  it('holds the schema against the input as it will arrive', async () => {
    expect(await refusal('welcome', { at: new Date() })).toMatchObject({
      status: 400,
      message: expect.stringMatching(/"welcome".*at: .*received string/),
    });
  });

  const loop: any = { list: [] };
  loop.list.push(loop);
  const nested = (depth: number) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));

  it.each([
    ['input[1] is undefined', [1, undefined]],
    ['input[0] is undefined', new Array(1)],
    ['input.a.b is NaN', { a: { b: NaN } }],
    ['input.b[1] is NaN', { a: { fine: [1] }, b: [[2], NaN] }],
    ['input is -Infinity', -Infinity],
    ['input.id is a BigInt', { id: 1n }],
    ['input.to is the function handler', { to: handler }],
    ['input is Symbol(a)', Symbol('a')],
    ['input is an object with a symbol for a key', { [Symbol('a')]: 1 }],
    ['input is a list with named fields', /a/.exec('a')],
    ['input.list[0] is an object that contains it', loop],
    ['input is over 200 levels deep', nested(201)],
    ['input is an instance of Map', new Map()],
    ['input is an instance of Set', new Set()],
    ['input is an instance of Buffer', Buffer.from('a')],
    ['input is an instance of RegExp', /a/],
    ['input is an instance of Error', new Error('a')],
    ['input.user is an instance of Promise', { user: Promise.resolve() }],
    ['input is an invalid Date', new Date(NaN)],
    ['input is NaN', { toJSON: () => NaN }],
  ])('refuses a job whose %s', async (message, input) => {
    expect(await refusal('anything', input)).toMatchObject({
      code: 'TAG_INVALID_JOB',
      message: expect.stringContaining(`"anything" cannot travel as JSON: ${message}.`),
    });
  });

  class Dto {
    id = 1;
  }

  it.each([
    [new Date(0), '1970-01-01T00:00:00.000Z'],
    [new URL('http://a.test/'), 'http://a.test/'],
    [new Dto(), { id: 1 }],
  ])('takes %p only for a task with a schema', async (value, arrives) => {
    expect((await refusal('plain', [value])).message).toContain('give the task a schema');

    await queue.add('anything', [value]);
    expect(app.jobs).toEqual([{ name: 'anything', input: [arrives] }]);
  });

  it('takes a field that is undefined, one object twice, and 200 levels', async () => {
    const twice = { a: undefined };
    await queue.add('plain', [twice, twice]);
    await queue.add('plain', nested(200));

    expect(app.jobs.map(({ input }) => input)).toEqual([[{}, {}], nested(200)]);
  });

  it('either refuses a value or delivers an equal one', async () => {
    const all = { withBigInt: true, withDate: true, withMap: true, withSet: true };
    const more = { withBoxedValues: true, withSparseArray: true, withTypedArray: true };
    const outcomes = new Set();
    const property = fc.asyncProperty(fc.anything({ ...all, ...more }), async (value) => {
      const error = await queue.add('plain', value).then(handler, (thrown) => thrown);
      outcomes.add(error?.code);
      if (!error) expect(app.jobs.at(-1)!.input).toEqual(withoutMinusZero(value));
    });
    await fc.assert(property, { seed: 13, numRuns: 300 });

    expect(outcomes).toEqual(new Set([undefined, 'TAG_INVALID_JOB']));
  });

  it.each([
    [{ delay: -1 }, '"delay"'],
    [{ delay: NaN }, '"delay"'],
    [{ delay: '5' }, '"delay"'],
    [{ id: '' }, '"id"'],
    [{ id: null }, '"id"'],
    [{ dealy: 5 }, 'Did you mean "delay"?'],
    [5000, '"options"'],
    [null, '"options"'],
  ])('refuses the options %p', async (options, message) => {
    expect((await refusal('plain', 1, options)).message).toContain(message);
  });
});

function withoutMinusZero(value: any): any {
  if (typeof value !== 'object' || value === null) return value === 0 ? 0 : value;
  for (const key of Object.keys(value)) value[key] = withoutMinusZero(value[key]);
  return value;
}

describe('start-up', () => {
  const Mail = (props) => (
    <Queue name="mail" {...props}>
      {props.children ?? null}
    </Queue>
  );
  const onStore = (source) => (
    <Provider name="store" {...source}>
      <Mail store="store" />
    </Provider>
  );
  const addsTooSoon = (
    <Mail>
      <Provider name="seed" inject={['queue']} useFactory={(queue) => queue.add('job')}>
        <Provider name="store" inject={['seed']} useFactory={(_seed) => undefined}>
          <Mail name="inner" store={{ token: 'store', optional: true }}>
            <Task name="job" handler={handler} />
          </Mail>
        </Provider>
      </Provider>
    </Mail>
  );

  it.each([
    ['TAG_INVALID_PROP', '"name"', <Mail name="a:b" />],
    ['TAG_INVALID_PROP', '"concurrency"', <Mail concurrency={0} />],
    ['TAG_INVALID_PROP', '"attempts"', <Mail attempts={0} />],
    ['TAG_INVALID_PROP', '"backoff"', <Mail backoff={-1} />],
    ['TAG_INVALID_PROP', '"work"', <Mail work="false" />],
    ['TAG_INVALID_PROP', '"store"', <Mail store={{}} />],
    ['TAG_INVALID_PROP', 'not an ioredis client', onStore({ useValue: {} })],
    ['TAG_INVALID_PROP', 'is undefined, not an ioredis', onStore({ useValue: undefined })],
    ['TAG_MISSING_PROVIDER', 'Put <Redis>', <Mail store="redis" />],
    ['TAG_SCOPE_MISMATCH', 'queue "mail"', onStore({ scope: 'request', useFactory: handler })],
    ['TAG_DUPLICATE_QUEUE', 'Two queues are called "mail"', [<Mail />, <Mail />]],
    ['TAG_QUEUE_UNAVAILABLE', 'has not started yet', addsTooSoon],
  ])('fails with %s: %s', async (code, message, tree) => {
    const error = await startupError(<Server>{tree}</Server>);

    expect([error.code, error.message]).toEqual([code, expect.stringContaining(message)]);
  });
});
