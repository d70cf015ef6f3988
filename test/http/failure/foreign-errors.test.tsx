import auth from '@fastify/auth';
import { createPlugin, Err, Get, h, HttpError, Interceptor } from 'tagliatelle';
import { startApp } from '../../support/apps';

const failure = (fields = {}) => Object.assign(new Error('secret'), fields);
const throwing = (thrown, status = 200) => (
  <Get
    path="/"
    handler={({ reply }) => {
      reply.code(status);
      throw thrown;
    }}
  />
);

describe.each([
  ['alone', (child) => child],
  ['beneath an interceptor', (child) => h(Interceptor, { use: (_props, next) => next() }, child)],
])('%s', (_where, wrap) => {
  it.each([
    [failure({ statusCode: 503, code: 'FST_UNDER_PRESSURE' }), 200, 503, 'Service Unavailable'],
    [failure({ statusCode: 599 }), 200, 599, 'Server Error'],
    [failure({ statusCode: 600 }), 200, 500, 'Internal Server Error'],
    [failure(), 401, 401, 'Unauthorized'],
    ['secret', 502, 502, 'Bad Gateway'],
    [failure(), 399, 500, 'Internal Server Error'],
    [failure({ statusCode: 403 }), 401, 403, 'Forbidden'],
    [new HttpError(409), 401, 409, 'Conflict'],
  ])('%j, thrown with the status at %i, is a %i', async (thrown, set, status, error) => {
    const response = await (await startApp(wrap(throwing(thrown, set)))).inject('/');
    expect([response.statusCode, response.json()]).toEqual([status, { error }]);
  });

  it("keeps @fastify/auth's 401", async () => {
    const Auth = createPlugin('auth', async (fastify) => {
      await fastify.register(auth);
      fastify.addHook('preHandler', fastify.auth([() => Promise.reject(failure())]));
    });
    const app = await startApp(wrap(h(Auth, null, <Get path="/" handler={() => 'hi'} />)));
    const response = await app.inject('/');
    expect([response.statusCode, response.json()]).toEqual([401, { error: 'Unauthorized' }]);
  });

  it('does not keep the status of a response that could not be sent', async () => {
    const app = await startApp(
      wrap(<Get path="/" handler={() => <Err code={404} details={1n} />} />),
    );
    expect((await app.inject('/')).statusCode).toBe(500);
  });

  it.each([
    ...['message', 'stack', 'statusCode', 'headers', 'response'].map((name) => [
      name,
      () =>
        Object.defineProperty(failure(), name, { enumerable: true, get: () => JSON.parse('{') }),
    ]),
    ['prototype', () => new Proxy({}, { getPrototypeOf: () => JSON.parse('{') })],
    ['text', () => failure({ message: Object.create(null) })],
  ] as [string, () => unknown][])(
    'answers and logs an error whose %s cannot be read',
    async (_what, make) => {
      const app = await startApp(wrap(<Get path="/" handler={() => Promise.reject(make())} />));
      expect((await app.inject('/')).statusCode).toBe(500);
      expect(app.logs).toMatchObject([{ level: 50 }]);
    },
  );
});

describe("an error's headers", () => {
  const headers = {
    'WWW-Authenticate': 'Bearer',
    'Retry-After': '5',
    Allow: 'GET',
    'Set-Cookie': 'a=1',
    'X-Up': '1',
  };
  const passed = async (thrown, props = {}) => {
    const response = await (await startApp(throwing(thrown), props)).inject('/');
    return Object.keys(headers).filter((name) => name.toLowerCase() in response.headers);
  };

  it.each([
    [failure({ statusCode: 401, headers }), {}],
    [failure({ statusCode: 503, headers: new Headers(headers) }), {}],
    [failure({ statusCode: 401, expose: true, headers }), {}],
    [Object.assign(new HttpError(401), { headers }), {}],
    [failure({ statusCode: 401, headers }), { onError: () => 'my own' }],
  ])('pass only if they say what to do next (%#)', async (thrown, props) => {
    expect(await passed(thrown, props)).toEqual(['WWW-Authenticate', 'Retry-After', 'Allow']);
  });

  it("do not pass if they are another server's, or malformed", async () => {
    expect(await passed(failure({ status: 401, headers }))).toEqual([]);
    expect(await passed(failure({ statusCode: 405, headers: { allow: 'a\nb' } }))).toEqual([]);
  });
});
