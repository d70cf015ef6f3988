import { expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { describeWithRedis, startRedis } from '../../../test/support/redis.js';
import { requireUser } from '../src/auth/guards.js';
import { newUser } from './support/client.js';
import { startConduit } from './support/conduit.js';
import { errors, OPERATIONS } from './support/contract.js';
import { atEnd } from './support/databases.js';

const memory = { DATABASE_FILE: ':memory:' };

it("gives the framework's own errors the specification's form", async () => {
  const { app } = await startConduit(memory);
  const post = (type: string, payload: string) =>
    app.inject({ method: 'POST', url: '/api/users', headers: { 'content-type': type }, payload });
  const responses = [
    await post('application/json', '{"user":'),
    await post('application/json', ' '.repeat(2 ** 21)),
    await post('application/xml', '<user />'),
    await app.inject('/api/nothing'),
    await app.inject('/api/articles/%E0'),
  ];
  expect(responses.map(({ statusCode }) => statusCode)).toEqual([422, 413, 415, 404, 422]);
  for (const response of responses) errors.parse(response.json());
});

it('names each faulty field', async () => {
  const { guest } = await startConduit(memory);
  const user = { ...newUser('ann'), username: '', email: 'ann' };
  expect((await guest.send('POST /users', { body: { user } })).body).toEqual({
    errors: { body: ["username can't be blank", 'email is invalid'] },
  });
});

it('lets a browser on another origin send its token, and read a refusal', async () => {
  const { app } = await startConduit(memory);
  const origin = 'http://localhost:4200';
  const preflight = await app.inject({
    method: 'OPTIONS',
    url: '/api/articles/pasta',
    headers: {
      origin,
      'access-control-request-method': 'PUT',
      'access-control-request-headers': 'authorization',
    },
  });
  expect(preflight.headers).toMatchObject({
    'access-control-allow-methods': expect.stringContaining('PUT'),
    'access-control-allow-headers': 'authorization',
  });
  const { statusCode, headers } = await app.inject({ url: '/api/user', headers: { origin } });
  expect([statusCode, headers['access-control-allow-origin']]).toEqual([401, '*']);
});

it('limits attempts to sign in more tightly than other requests', async () => {
  const { guest } = await startConduit({ ...memory, RATE_LIMIT: '4', SIGN_IN_RATE_LIMIT: '2' });
  await guest.register('ann');
  await guest.logIn('ann');
  const { status, headers } = await guest.send('POST /users/login');
  expect([status, headers.get('retry-after')]).toEqual([429, expect.stringMatching(/^\d+$/)]);
  expect([await guest.status('GET /tags'), await guest.status('GET /tags')]).toEqual([200, 429]);
});

it.each([
  ['127.0.0.1', 200],
  ['', 429],
])('with TRUST_PROXY=%j, answers a second forwarded client with %i', async (proxy, status) => {
  const { app } = await startConduit({ ...memory, RATE_LIMIT: '1', TRUST_PROXY: proxy });
  const from = (address: string) =>
    app.inject({ url: '/api/tags', headers: { 'x-forwarded-for': address } });
  await from('192.0.2.1');
  expect((await from('192.0.2.2')).statusCode).toBe(status);
});

describeWithRedis('with Redis', () => {
  // Processes of two releases share them during an upgrade.
  it('counts under the keys of the first release', async () => {
    const redis = await startRedis();
    atEnd(() => redis.stop());
    const client = new Redis(redis.url);
    atEnd(() => client.quit());
    await (await startConduit({ ...memory, REDIS_URL: redis.url })).guest.register('ann');
    expect((await client.keys('*')).sort()).toEqual([
      'tagliatelle:limit:api:127.0.0.1',
      'tagliatelle:limit:sign-in:127.0.0.1',
    ]);
  });

  it('refuses to sign in while it is down, and serves the rest', async () => {
    const redis = await startRedis();
    atEnd(() => redis.stop());
    const { guest } = await startConduit({ ...memory, REDIS_URL: redis.url });
    await redis.stop();
    expect(await guest.status('POST /users/login')).toBe(503);
    expect(await guest.status('GET /tags')).toBe(200);
  });
});

it('serves a guarded route as whoever an overridden guard names', async () => {
  const user = { id: '1', username: 'ann', email: 'a@example.com', bio: '', image: '', token: 't' };
  const { app } = await startConduit(memory, (builder) =>
    builder.overrideMiddleware(requireUser).useValue(() => ({ user })),
  );
  expect((await app.inject('/api/user')).json()).toEqual({ user: { ...user, id: undefined } });
});

it('documents every operation with its status and its need of a token', async () => {
  const { app } = await startConduit(memory);
  const { paths, components } = (await app.inject('/docs/json')).json();
  const documented = Object.keys(paths).flatMap((path) =>
    Object.keys(paths[path]).map((method) => `${method.toUpperCase()} ${path.slice(4)}`),
  );
  expect(documented.sort()).toEqual(Object.keys(OPERATIONS).sort());
  expect(components.securitySchemes.Token).toMatchObject({ in: 'header', name: 'Authorization' });

  const securities = {
    required: [{ Token: [] }],
    optional: [{}, { Token: [] }],
    ignored: undefined,
  };
  for (const [name, [status, , token]] of Object.entries(OPERATIONS)) {
    const [method, path] = name.split(' ');
    const { security, responses } = paths[`/api${path}`][method.toLowerCase()];
    expect([name, security]).toEqual([name, securities[token]]);
    expect(Object.keys(responses)).toEqual(expect.arrayContaining([String(status), '422']));
  }
});

it.each([
  ['DATABASE_URL', 'mysql://localhost/conduit'],
  ['RATE_LIMIT', 'many'],
  ['SIGN_IN_RATE_LIMIT', '0'],
])('refuses %s=%s by name', async (name, value) => {
  await expect(startConduit({ ...memory, [name]: value })).rejects.toThrow(`${name}: it must`);
});

it('takes an empty variable for one that is not set', async () => {
  const names = ['DATABASE_URL', 'REDIS_URL', 'JWT_SECRET', 'RATE_LIMIT', 'SIGN_IN_RATE_LIMIT'];
  const empty = Object.fromEntries(names.map((name) => [name, '']));
  for (const env of [memory, { ...memory, ...empty }]) {
    const { app } = await startConduit(env);
    expect(app.get('config')).toEqual({
      databaseFile: ':memory:',
      rateLimit: 3000,
      signInRateLimit: 300,
    });
  }
});
