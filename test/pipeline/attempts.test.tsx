import { Body, Err, Get, Interceptor, Middleware, Response as Reply } from 'tagliatelle';
import { Headers, Post, Provider, Status, Task } from 'tagliatelle';
import { startApp } from '../support/apps';
import { linesOf, rejectionOf } from '../support/faults';
import { gate, settle, startTasks } from '../support/workers';

const around = (use, handler) =>
  startApp(
    <Interceptor use={use} name="wrap">
      <Get path="/" handler={handler} />
    </Interceptor>,
  );

const aroundTask = (use, handler) =>
  startTasks(
    <Interceptor use={use} name="wrap">
      <Task name="job" handler={handler} />
    </Interceptor>,
  );

describe.each([
  [399, 'commit'],
  [400, 'rollback'],
])('a status of %d is a %s', (code, expected) => {
  it.each([
    ['a tag', () => <Status code={code} />],
    ['a web Response', () => new Response('no', { status: code })],
    ['reply.code', ({ reply }) => (reply.code(code), 'no')],
    ['a reply that the handler sent', ({ reply }) => reply.code(code).send('no')],
  ])('when it comes from %s', async (_, handler) => {
    const ending = gate<string>();
    const transaction = async (_props, next) => {
      const outcome = next();
      outcome.then(
        () => ending.open('commit'),
        () => ending.open('rollback'),
      );
      return outcome;
    };
    const app = await around(transaction, handler);
    expect([(await app.inject('/')).statusCode, await ending.passed]).toEqual([code, expected]);
  });
});

it('undoes the status and headers of an attempt that returned 400, before the next', async () => {
  let count = 0;
  const app = await around(
    (_props, next) => next().catch(() => next()),
    ({ reply }) =>
      count++
        ? 'ok'
        : (reply.code(400).headers({ 'x-first': '1', 'set-cookie': 'in\nvalid' }), 'no'),
  );
  const { statusCode, headers } = await app.inject('/');
  expect([statusCode, headers['x-first']]).toEqual([200, undefined]);
});

it.each([
  [{ error: 'Gone fishing', details: [1] }, 'Gone fishing', [1]],
  [{ error: 7 }, 'Conflict', undefined],
  [undefined, 'Conflict', undefined],
])('rejects for the error body %j with its message and details', async (data, message, details) => {
  const app = await aroundTask(
    (_props, next) => next(),
    () => [<Status code={409} />, <Body data={data} />],
  );
  const error = await rejectionOf(app.run('job'));
  expect([error.message, error.details, error.response.status]).toEqual([message, details, 409]);
});

it('gives the whole of a list header that the handler has replaced, not added to', async () => {
  let headers;
  const app = await around(
    async ({ reply }, next) => (reply.header('via', 'a'), ({ headers } = await next())),
    ({ reply }) => (reply.header('via', 'b, c'), 'hi'),
  );
  await app.inject('/');
  expect(headers).toEqual({ via: 'b, c' });
});

describe('next()', () => {
  const refusal = (summary, fix) => [
    `TAG_INVALID_RESULT: Interceptor(wrap) ${summary}`,
    expect.stringMatching(/^at .*Interceptor\(wrap\)$/),
    fix,
  ];

  it.each([
    ['without having called it', async () => 'early'],
    ['after a call', (next) => next()],
    ['by throwing', async () => Promise.reject(new Error('No'))],
  ])('runs nothing once the interceptor has ended %s', async (_, finish) => {
    let kept;
    const handler = jest.fn(() => 'ok');
    const app = await aroundTask((_props, next) => finish((kept = next)), handler);
    await app.run('job').catch(() => undefined);
    handler.mockClear();

    void kept();
    await settle();
    expect(linesOf(await rejectionOf(kept()))).toEqual(
      refusal('called next() after it had returned.', 'Await each call of next().'),
    );
    expect(handler).not.toHaveBeenCalled();
  });

  it.each([
    [
      'called next() while an earlier call was running.',
      (_props, next) => Promise.all([next(), next()]),
      'Await each call of next().',
    ],
    [
      'passed null to next().',
      (_props, next) => next(null),
      'Pass an object that names each prop, such as next({ tx }).',
    ],
    [
      'returned undefined.',
      async (_props, next) => void (await next()),
      'Return what next() gave, or another response such as <Halt />.',
    ],
    [
      'returned false.',
      () => false,
      'Return what next() gave, or another response such as <Halt />.',
    ],
  ])('says that the interceptor %s', async (summary, use, fix) => {
    const app = await aroundTask(use, async () => 'ok');
    expect(linesOf(await rejectionOf(app.run('job')))).toEqual(refusal(summary, fix));
  });

  it('may fail unheard, when the interceptor has answered by itself', async () => {
    const app = await aroundTask(
      (_props, next) => (void next(), 'mine'),
      () => Promise.reject(new Error('No')),
    );
    expect(await app.run('job')).toBe('mine');
    await settle();
  });

  it('leaves out on a retry what the first attempt added, and keeps what is above', async () => {
    const make = jest.fn(() => ({}));
    const retry = (_props, next) => next({ first: 1 }).catch(() => next({ second: 2 }));
    const handler = ({ first, second, user, cart }) =>
      first ? <Err code={409} /> : { second, user, cart };
    const app = await startTasks(
      <Middleware use={() => ({ user: 'ada' })}>
        <Provider name="cart" scope="request" useFactory={make}>
          <Interceptor use={retry}>
            <Task name="job" handler={handler} />
          </Interceptor>
        </Provider>
      </Middleware>,
    );
    expect(await app.run('job')).toEqual({ second: 2, user: 'ada', cart: {} });
    expect(make).toHaveBeenCalledTimes(1);
  });
});

describe("an interceptor's result", () => {
  it.each([
    [{ status: 201, headers: {}, body: 'hi', more: 1 }, 201, 'hi'],
    [{ status: 201, headers: {} }, 201, ''],
  ])('%j is a response', async (result, status, text) => {
    const { statusCode, body } = await (await around(() => result, jest.fn())).inject('/');
    expect([statusCode, body]).toEqual([status, text]);
  });

  it.each([
    { status: 201, headers: {}, more: 1 },
    { status: '201', headers: {}, body: 'hi' },
    { status: 201, headers: [], body: 'hi' },
    { status: 201, body: 'hi' },
    null,
  ])('%j is data', async (result) => {
    const response = await (await around(() => result, jest.fn())).inject('/');
    expect([response.statusCode, response.json()]).toEqual([200, result]);
  });

  it("is data if it is the handler's body or the caller's input, whatever its shape", async () => {
    const shaped = { status: 404, headers: {}, body: 'x' };
    const unwrapping = await aroundTask(
      async (_props, next) => (await next()).body,
      () => shaped,
    );
    expect(await unwrapping.run('job')).toBe(shaped);
    const echoing = await aroundTask(({ input }) => input, jest.fn());
    expect(await echoing.run('job', shaped)).toBe(shaped);
    const posting = await startApp(
      <Interceptor use={({ body }) => body}>
        <Post path="/" handler={() => 1} />
      </Interceptor>,
    );
    expect((await posting.inject({ method: 'POST', url: '/', body: shaped })).json()).toEqual(
      shaped,
    );
  });

  it.each([
    [{ vary: 'Cookie' }, 'Accept, Cookie'],
    [{ Vary: 'Cookie' }, 'Accept, Cookie'],
    [{}, undefined],
  ])('with the headers %j has the Vary %p', async (headers, vary) => {
    const app = await around(
      async (_props, next) => ({ ...(await next()), headers }),
      () => (
        <Reply>
          <Headers headers={{ vary: 'Accept' }} />
          <Body data="hi" />
        </Reply>
      ),
    );
    expect((await app.inject('/')).headers.vary).toBe(vary);
  });

  it('may have a Vary though nothing beneath has run', async () => {
    const app = await around(() => ({ status: 200, headers: { vary: 'Cookie' } }), jest.fn());
    expect((await app.inject('/')).headers.vary).toBe('Cookie');
  });

  it('is not looked at once it has sent a reply itself', async () => {
    const app = await around(({ reply }) => void reply.send('mine'), jest.fn());
    expect([(await app.inject('/')).body, app.logs]).toEqual(['mine', []]);
  });
});
