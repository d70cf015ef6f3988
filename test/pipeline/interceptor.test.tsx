import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'libsql';
import { Body, DB, Err, Get, Headers, HttpError, Interceptor, Middleware, Post } from 'tagliatelle';
import { Provider, Response as Reply, Status } from 'tagliatelle';
import { startApp, until } from '../support/apps';

const around = (use, handler) =>
  startApp(
    <Interceptor use={use}>
      <Get path="/" handler={handler} />
    </Interceptor>,
  );

const pass = (_props, next) => next();

it.each([
  ['data', () => ({ a: 1 }), { status: 200, headers: {}, body: { a: 1 } }],
  ['nothing', () => undefined, { status: 204, headers: {}, body: undefined }],
  [
    'JSX',
    () => (
      <Reply>
        <Status code={201} />
        <Headers headers={{ 'X-A': '1' }} />
        <Body data="hi" />
      </Reply>
    ),
    { status: 201, headers: { 'x-a': '1' }, body: 'hi' },
  ],
  [
    'what was set on reply',
    ({ reply }) => (reply.code(202).header('x-a', '1').header('set-cookie', 'a=1'), 'hi'),
    { status: 202, headers: { 'x-a': '1' }, body: 'hi' },
  ],
  [
    'a web Response',
    () => new Response(null, { status: 205 }),
    { status: 205, headers: {}, body: undefined },
  ],
  [
    'only the status of a self-sent reply',
    ({ reply }) => reply.code(201).send('hi'),
    { status: 201, headers: {}, body: undefined },
  ],
])('next() gives %s, and returning it changes nothing', async (_what, handler, expected) => {
  let seen;
  const app = await around(async (_props, next) => (seen = await next()), handler);
  const plain = await startApp(<Get path="/" handler={handler} />);
  const [intercepted, direct] = [await app.inject('/'), await plain.inject('/')];
  await until(() => seen);
  expect(seen).toEqual(expected);
  const shown = ({ statusCode, body, headers }) => ({ statusCode, body, ...headers, date: '' });
  expect(shown(intercepted)).toEqual(shown(direct));
  expect(app.logs).toEqual([]);
});

it.each([
  ['a changed object', (r) => Object.assign(r, { status: 202, body: 'new' }), 202, 'new'],
  ['a changed copy', (r) => ({ ...r, body: { data: r.body } }), 200, '{"data":"old"}'],
  ['a copy that went through JSON', (r) => JSON.parse(JSON.stringify(r)), 200, 'old'],
  ['data', (r) => ({ status: r.status, data: r.body }), 200, '{"status":200,"data":"old"}'],
  ['JSX', () => <Err code={409} message="no" />, 409, '{"error":"no"}'],
  ['nothing, which is a mistake', () => undefined, 500, '{"error":"Internal Server Error"}'],
])('sends nothing until it returns %s', async (_what, change, status, body) => {
  const app = await around(
    async ({ reply }, next) => {
      const response = await next();
      await sleep(2);
      expect(reply.raw.headersSent).toBe(false);
      return change(response);
    },
    () => 'old',
  );
  const response = await app.inject('/');
  expect([response.statusCode, response.body]).toEqual([status, body]);
});

it("never takes a client's data for a response", async () => {
  const payload = { status: 302, headers: { location: '/elsewhere' }, body: '' };
  const app = await startApp(
    <Interceptor use={async (_props, next) => (await next()).body}>
      <Post path="/" handler={({ body }) => ({ ...body })} />
    </Interceptor>,
  );
  const response = await app.inject({ method: 'POST', url: '/', payload });
  expect([response.statusCode, response.json()]).toEqual([200, payload]);
});

it('rejects with what was thrown, so errors can be mapped', async () => {
  const thrown = new RangeError('gone');
  const app = await around(
    (_props, next) =>
      next().catch((error) => <Err code={410} message={String(error === thrown)} />),
    () => Promise.reject(thrown),
  );
  expect((await app.inject('/')).json()).toEqual({ error: 'true' });
  expect(app.logs).toEqual([]);
});

it('rejects on an error status, and that response is sent unchanged through every level', async () => {
  const errors = [];
  const watch = (_props, next) =>
    next().catch((error) => (errors.push(error), Promise.reject(error)));
  const app = await startApp(
    <Interceptor use={watch}>
      <Interceptor use={pass}>
        <Get
          path="/"
          handler={() => (
            <Reply>
              <Status code={418} />
              <Headers headers={{ 'x-a': '1' }} />
              <Body data="tea" />
            </Reply>
          )}
        />
      </Interceptor>
    </Interceptor>,
    { onError: () => 'changed' },
  );
  const response = await app.inject('/');
  expect([response.statusCode, response.headers['x-a'], response.body]).toEqual([418, '1', 'tea']);
  expect(errors[0]).toBeInstanceOf(HttpError);
  expect(errors[0].response).toEqual({ status: 418, headers: { 'x-a': '1' }, body: 'tea' });
});

it.each([
  ['succeeds', () => 'ok', 1],
  ['returns Err', () => <Err code={409} />, 0],
  ['throws', () => Promise.reject(new HttpError(400)), 0],
  ['sends an error itself', ({ reply }) => reply.code(422).send(), 0],
])('commits or rolls back a transaction when the handler %s', async (_what, finish, rows) => {
  const db = new Database(':memory:');
  db.exec('CREATE TABLE t (n)');
  const transaction = async ({ db }, next) => {
    db.exec('BEGIN');
    try {
      const response = await next({ tx: db });
      db.exec('COMMIT');
      return response;
    } catch (error) {
      db.exec('ROLLBACK');
      throw error;
    }
  };
  const app = await startApp(
    <DB provider={() => db}>
      <Interceptor use={transaction} provides={['tx']}>
        <Get
          path="/"
          handler={(props) => (props.tx.exec('INSERT INTO t VALUES (1)'), finish(props))}
        />
      </Interceptor>
    </DB>,
  );
  await app.inject('/');
  await app.close();
  expect([db.inTransaction, db.prepare('SELECT * FROM t').all().length, app.logs]).toEqual([
    false,
    rows,
    [],
  ]);
});

it('serves a cached response without running anything beneath, or sharing a cookie', async () => {
  let cached;
  const handler = jest.fn(
    ({ reply }) => (reply.header('set-cookie', 'me=1').header('x-a', '1'), 'hi'),
  );
  const app = await around(async (_props, next) => (cached ??= await next()), handler);
  const [first, second] = [await app.inject('/'), await app.inject('/')];
  expect(first.headers).toMatchObject({ 'set-cookie': 'me=1', 'x-a': '1' });
  expect([second.body, second.headers['x-a'], second.headers['set-cookie']]).toEqual([
    'hi',
    '1',
    undefined,
  ]);
  expect(handler).toHaveBeenCalledTimes(1);
});

it('runs the guards beneath again on a retry, with services made afresh', async () => {
  const guard = jest.fn();
  const retry = (_props, next) => next({ tx: 1 }).catch(() => next({ tx: 2 }));
  const app = await startApp(
    <Interceptor use={retry} provides={['tx']}>
      <Middleware use={guard}>
        <Provider name="repo" scope="request" inject={['tx']} useFactory={(tx) => ({ tx })}>
          <Get path="/" handler={({ repo }) => (repo.tx === 1 ? <Err code={409} /> : repo)} />
        </Provider>
      </Middleware>
    </Interceptor>,
  );
  const response = await app.inject('/');
  expect([response.statusCode, response.json(), guard.mock.calls.length]).toEqual([
    200,
    { tx: 2 },
    2,
  ]);
});

it('may stop waiting, and the scope stays open until the handler has settled', async () => {
  const events = [];
  let finish;
  const app = await startApp(
    <Provider
      name="work"
      scope="request"
      useFactory={() => ({ dispose: () => events.push('disposed') })}
    >
      <Interceptor use={(_props, next) => Promise.race([next(), sleep(1, <Err code={504} />)])}>
        <Get
          path="/"
          handler={async ({ work: _work }) => {
            await new Promise((resolve) => (finish = resolve));
            events.push('settled');
            throw new Error('too late');
          }}
        />
      </Interceptor>
    </Provider>,
  );
  expect((await app.inject('/')).statusCode).toBe(504);
  await sleep(10);
  finish();
  await app.close();
  expect(events).toEqual(['settled', 'disposed']);
});

it.each([
  ['twice at once', (_props, next) => Promise.all([next(), next()])],
  ['with something that is not props', (_props, next) => next(new Map())],
])('refuses next() called %s', async (_what, use) => {
  const app = await around(use, () => sleep(1));
  expect((await app.inject('/')).statusCode).toBe(500);
  expect(app.logs[0].err.code).toBe('TAG_INVALID_RESULT');
});

it('survives a stream that fails while it waits, and closes one that it drops', async () => {
  const slow = async (_props, next) => sleep(20, await next());
  const failing = await around(slow, () => createReadStream('/no/such/file'));
  expect((await failing.inject('/')).statusCode).toBe(500);

  const stream = new Readable({ read() {} });
  const dropping = await around(
    async (_props, next) => (await next(), 'other'),
    () => stream,
  );
  expect((await dropping.inject('/')).body).toBe('other');
  await until(() => stream.destroyed);
});
