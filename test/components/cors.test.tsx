import fastifyCors from '@fastify/cors';
import Fastify from 'fastify';
import { Cors, createPlugin, Delete, Get, Middleware, Post, Put, RateLimiter } from 'tagliatelle';
import { startApp } from '../support/apps';

const ok = () => 'ok';
const A = 'https://a.example';
const B = 'https://b.example';
const ALLOWED = 'access-control-allow-origin';

const from = (app, url, origin = A, method = 'GET') =>
  app.inject({ method, url, headers: { origin } });
const preflight = (app, method, url, origin = A) =>
  app.inject({
    method: 'OPTIONS',
    url,
    headers: { origin, 'access-control-request-method': method },
  });

it.each([
  [undefined, '*', '*'],
  [A, A, A],
  [[A], A, undefined],
  [/a\.example$/, A, undefined],
  [true, A, B],
  [false, undefined, undefined],
  [async (origin) => origin === A, A, undefined],
  [(origin) => origin === A, A, undefined],
  [(origin) => ({ [A]: true })[origin], A, undefined],
  [async (origin) => (origin === A ? origin : null), A, undefined],
  [(_origin) => [A], A, undefined],
  [() => true, A, B],
  [(origin, done) => done(undefined, origin === A), A, undefined],
  [(origin, done) => (setImmediate(done, null, origin === A), true), A, undefined],
  [async (origin, done) => void setImmediate(done, null, origin === A), A, undefined],
  [(...args) => setImmediate(args[1], null, args[0] === A), A, undefined],
  [(origin, done) => (done(null, origin === A), done(null, true)), A, undefined],
])('takes the origin %s', async (origin, forA, forB) => {
  const app = await startApp(
    <Cors origin={origin}>
      <Get path="/" handler={ok} />
    </Cors>,
  );
  expect([
    (await from(app, '/')).headers[ALLOWED],
    (await from(app, '/', B)).headers[ALLOWED],
  ]).toEqual([forA, forB]);
  const answer = await preflight(app, 'GET', '/');
  expect([answer.statusCode, answer.headers[ALLOWED]]).toEqual([204, forA]);
});

describe('with sibling and nested tags', () => {
  const guard = jest.fn(() => false as const);
  const tree = [
    <Cors origin={A} credentials maxAge={60}>
      <RateLimiter max={1}>
        <Middleware use={guard}>
          <Get path="/items/:id" handler={ok} />
          <Delete path="/items/:id" handler={ok} />
        </Middleware>
      </RateLimiter>
      <Cors origin={B} methods={['PUT', 'PATCH']}>
        <Put path="/items/:id" handler={ok} />
      </Cors>
    </Cors>,
    <Post path="/items/:id" handler={ok} />,
  ];

  it('gives each route the nearest, and a sibling none', async () => {
    const app = await startApp(tree);
    const headersOf = async (method) => (await from(app, '/items/1', A, method)).headers;
    expect(await headersOf('GET')).toMatchObject({
      [ALLOWED]: A,
      'access-control-allow-credentials': 'true',
    });
    expect(await headersOf('PUT')).toMatchObject({ [ALLOWED]: B });
    expect(await headersOf('PUT')).not.toHaveProperty('access-control-allow-credentials');
    expect(await headersOf('POST')).not.toHaveProperty(ALLOWED);
    expect((await from(app, '/none')).headers).not.toHaveProperty(ALLOWED);
  });

  it('answers a preflight from the route that it asks about, with no middleware or limiter', async () => {
    guard.mockClear();
    const app = await startApp(tree);
    for (let i = 0; i < 3; i++) {
      const { statusCode, headers } = await preflight(app, 'DELETE', '/items/1/');
      expect([statusCode, headers[ALLOWED], headers['access-control-max-age']]).toEqual([
        204,
        A,
        '60',
      ]);
      expect(headers['access-control-allow-methods']).toBe('GET, HEAD, DELETE');
    }
    expect((await preflight(app, 'PUT', '/items/1')).headers).toMatchObject({
      [ALLOWED]: B,
      'access-control-allow-methods': 'PUT, PATCH',
    });
    expect((await preflight(app, 'POST', '/items/1')).headers).not.toHaveProperty(ALLOWED);
    expect(guard).not.toHaveBeenCalled();
    expect((await from(app, '/items/1')).statusCode).toBe(403);
  });
});

it('puts its headers on errors, and on 404s when it covers every route', async () => {
  const app = await startApp(
    <Cors origin={A}>
      <Get path="/" handler={() => Promise.reject(new Error('x'))} />
      <RateLimiter max={0}>
        <Get path="/limited" handler={ok} />
      </RateLimiter>
      <Post path="/" handler={ok} />
    </Cors>,
  );
  const answers = [
    await from(app, '/'),
    await from(app, '/limited'),
    await from(app, '/none'),
    await from(app, '/', A, 'PUT'),
    await app.inject({
      method: 'POST',
      url: '/',
      payload: '{',
      headers: { 'content-type': 'application/json' },
    }),
    await preflight(app, 'PUT', '/none'),
  ];
  expect(answers.map(({ statusCode }) => statusCode)).toEqual([500, 429, 404, 405, 400, 204]);
  expect(answers.map(({ headers }) => headers[ALLOWED])).toEqual(answers.map(() => A));
});

it('covers the routes of a plugin, whose own OPTIONS route stays guarded', async () => {
  const Plugin = createPlugin('all', (fastify) => fastify.all('/p', ok));
  const app = await startApp(
    <Cors origin={A}>
      <Middleware use={() => false as const}>
        <Plugin />
      </Middleware>
    </Cors>,
  );
  const answer = await preflight(app, 'POST', '/p');
  expect([answer.statusCode, answer.headers[ALLOWED], answer.body]).toEqual([204, A, '']);
  const plain = await from(app, '/p', A, 'OPTIONS');
  expect([plain.statusCode, plain.headers[ALLOWED]]).toEqual([403, A]);
});

it('takes a delegator', async () => {
  const delegator = async ({ headers }) => ({ origin: headers.origin === A });
  const app = await startApp(
    <Cors delegator={delegator}>
      <Put path="/" handler={ok} />
    </Cors>,
  );
  expect((await preflight(app, 'PUT', '/')).headers).toMatchObject({
    [ALLOWED]: A,
    'access-control-allow-methods': 'PUT',
  });
  expect((await from(app, '/', B, 'PUT')).headers).not.toHaveProperty(ALLOWED);
});

it.each([
  [undefined, 1],
  [true, 1],
  [A, 0],
])('with credentials and the origin %s logs %i warning', async (origin, count) => {
  const app = await startApp(
    <Cors origin={origin} credentials>
      <Get path="/" handler={ok} />
    </Cors>,
  );
  expect(app.logs.filter(({ msg }) => msg.includes('credentials'))).toHaveLength(count);
});

describe.each(['origin', 'delegator'])('a function for %s', (prop) => {
  it.each([
    ['throws', (_subject) => JSON.parse('{')],
    ['rejects with nothing', (_subject) => Promise.reject(undefined)],
    ['passes on an error', (_subject, done) => setImmediate(done, 'no')],
    ['takes a callback and rejects', async (_subject, _done) => JSON.parse('{')],
    ['returns in place of calling back', (_subject, _done) => (prop === 'origin' ? true : {})],
  ])('gives a logged 500 when it %s', async (_what, ask) => {
    const app = await startApp(
      <Cors {...{ [prop]: ask }}>
        <Get path="/" handler={ok} />
      </Cors>,
    );
    const { statusCode, headers } = await from(app, '/');
    expect([statusCode, headers[ALLOWED]]).toEqual([500, undefined]);
    expect(app.logs).toMatchObject([{ level: 50 }]);
  });
});

it.each([
  [({ headers }) => ({ origin: headers.origin === A })],
  [({ headers }) => headers.origin === A && { origin: true }],
  [({ headers }, done) => setImmediate(done, null, { origin: headers.origin === A })],
  [() => ({ origin: (origin) => origin === A })],
])('takes the delegator %s', async (delegator) => {
  const app = await startApp(
    <Cors delegator={delegator as never}>
      <Get path="/" handler={ok} />
    </Cors>,
  );
  expect((await from(app, '/')).headers[ALLOWED]).toBe(A);
  expect((await from(app, '/', B)).headers[ALLOWED]).toBeUndefined();
});

// If this fails, @fastify/cors has changed: see src/http/cors/borrow-hook.ts.
it.each([{}, { delegator: async () => ({}) }])(
  'can rely on @fastify/cors to add only a decorator, one hook and one route, at once (%#)',
  (options) => {
    const calls: unknown[] = [];
    const spy = new Proxy(Fastify(), {
      get: (_target, method) => (first) => calls.push([method, first]),
    });
    fastifyCors(spy, options, () => calls.push('done'));
    expect(calls).toEqual([
      ['decorateRequest', 'corsPreflightEnabled'],
      ['addHook', 'onRequest'],
      ['options', '*'],
      'done',
    ]);
  },
);
