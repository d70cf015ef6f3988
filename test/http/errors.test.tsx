import { Body, createPlugin, Err, Get, HttpError, Middleware, Post, Redirect } from 'tagliatelle';
import { startApp } from '../support/apps';

const failure = (fields) => Object.assign(new Error('secret'), fields);
const throwing = (thrown) => <Get path="/" handler={() => Promise.reject(thrown)} />;
const HIDDEN = { error: 'Internal Server Error' };

it.each([
  [
    'an HttpError',
    new HttpError(409, 'Taken', { field: 'a' }),
    409,
    { error: 'Taken', details: { field: 'a' } },
  ],
  ['an HttpError with no message', new HttpError(404), 404, { error: 'Not Found' }],
  ['an exposed error', failure({ statusCode: 400, expose: true }), 400, { error: 'secret' }],
  [
    'another 4xx error',
    failure({ statusCode: 404, headers: { 'x-up': '1' } }),
    404,
    { error: 'Not Found' },
  ],
  [
    'a 4xx that is no Error',
    { statusCode: 401, message: 'secret' },
    401,
    { error: 'Unauthorized' },
  ],
])('answers %s, and logs no failure', async (_what, thrown, status, body) => {
  const app = await startApp(throwing(thrown));
  const response = await app.inject('/');
  expect([response.statusCode, response.json()]).toEqual([status, body]);
  // What the client is not told goes to the log.
  expect(app.logs.map(({ level }) => level)).toEqual(
    body.error === (thrown as Error).message ? [] : [40],
  );
  expect(response.headers['x-up']).toBeUndefined();
});

it.each([
  ['an Error', new Error('secret')],
  ['a 2xx error', failure({ statusCode: 200 })],
  ["an HTTP client's error", failure({ status: 401 })],
  ['a string', 'secret'],
  ['an object', { password: 'secret' }],
  ['null', null],
  ['circular details', new HttpError(400, 'x', globalThis)],
])('hides %s, and logs it with a stack and the request id', async (_what, thrown) => {
  const app = await startApp(throwing(thrown));
  const response = await app.inject('/');
  expect([response.statusCode, response.json()]).toEqual([500, HIDDEN]);
  expect(app.logs).toMatchObject([
    { level: 50, reqId: 'req-1', err: { stack: expect.any(String) } },
  ]);
});

it('keeps its shape whatever the response schema, and drops the headers of the failed response', async () => {
  const handler = ({ reply }) => {
    reply.type('text/csv').header('content-disposition', 'attachment').header('x-kept', '1');
    throw new HttpError(400, 'No');
  };
  const schema = {
    response: { '4xx': { type: 'object', required: ['other'], properties: { other: {} } } },
  };
  const response = await (
    await startApp(<Get path="/" handler={handler} schema={schema} />)
  ).inject('/');
  expect(response.json()).toEqual({ error: 'No' });
  expect(response.headers).toMatchObject({
    'content-type': 'application/json; charset=utf-8',
    'x-kept': '1',
  });
  expect(response.headers['content-disposition']).toBeUndefined();
});

it('reveals nothing when sending the error fails too', async () => {
  const Broken = createPlugin('broken', (fastify) =>
    fastify.addHook('onSend', () => Promise.reject(new Error('secret'))),
  );
  const response = await (
    await startApp([<Broken />, <Get path="/" handler={() => 'hi'} />])
  ).inject('/');
  expect([response.statusCode, response.json()]).toEqual([500, HIDDEN]);
});

it('logs an error that comes after the response', async () => {
  const handler = ({ reply }) => (reply.send('hi'), Promise.reject(new Error('late')));
  const app = await startApp(<Get path="/" handler={handler} />);
  expect((await app.inject('/')).body).toBe('hi');
  expect(app.logs).toMatchObject([{ msg: 'late' }]);
});

describe.each([
  ['alone', null],
  ['beside a plugin', createPlugin('idle', () => undefined)({})],
])('a request that matches no route, %s', (_where, extra) => {
  const routes = [
    <Get path="/a/:id" handler={() => 'hi'} />,
    <Post path="/a/:id" handler={() => 'hi'} />,
    extra,
  ];

  it('gets 405 and Allow at a known path', async () => {
    const response = await (
      await startApp(routes)
    ).inject({ method: 'PUT', url: '/a/1/?x=1', payload: '{' });
    expect([response.statusCode, response.json()]).toEqual([405, { error: 'Method Not Allowed' }]);
    expect(response.headers.allow).toBe('GET, HEAD, POST');
  });

  it('gets 404 elsewhere', async () => {
    const response = await (await startApp(routes)).inject('/b');
    expect([response.statusCode, response.json()]).toEqual([404, { error: 'Not Found' }]);
  });
});

it('tells onError what is safe to send', async () => {
  const app = await startApp(
    [
      throwing(new Error('secret')),
      <Get
        path="/q"
        handler={() => 'hi'}
        schema={{ querystring: { type: 'object', required: ['a'] } }}
      />,
    ],
    {
      onError: (_error, _request, { status, message, validation }) => ({
        status,
        message,
        validation,
      }),
    },
  );
  expect((await app.inject('/')).json()).toEqual({ status: 500, message: HIDDEN.error });
  expect((await app.inject('/q')).json()).toMatchObject({
    status: 400,
    validation: [{ path: 'a' }],
  });
});

describe('onError', () => {
  const routes = [
    throwing(new Error('secret')),
    <Post path="/" handler={() => 'hi'} schema={{ body: { type: 'object', required: ['a'] } }} />,
    <Middleware use={() => false as const}>
      <Get path="/guarded" handler={() => 'hi'} />
    </Middleware>,
    <Get path="/p/:id" handler={() => 'hi'} />,
  ];
  const headers = { 'content-type': 'application/json' };

  it.each([
    [{ url: '/' }, 500],
    [{ url: '/none' }, 404],
    [{ url: '/guarded' }, 403],
    [{ url: '/p/%zz' }, 400],
    [{ method: 'PUT', url: '/' }, 405],
    [{ method: 'POST', url: '/', headers, payload: '{' }, 400],
    [{ method: 'POST', url: '/', headers, payload: '{}' }, 400],
    [{ method: 'POST', url: '/', headers, payload: ' '.repeat(200) }, 413],
  ] as const)('replaces the response to %j, which keeps its status', async (request, status) => {
    const onError = async (error, { method }) => (
      <Body data={{ method, isError: 'message' in error }} />
    );
    const response = await (await startApp(routes, { onError, bodyLimit: 100 })).inject(request);
    expect([response.statusCode, response.json()]).toEqual([
      status,
      { method: request['method'] ?? 'GET', isError: true },
    ]);
  });

  it.each([
    ['nothing', () => undefined, 500, 1],
    ['Err', () => <Err code={409} />, 409, 0],
    ['a redirect', () => <Redirect to="/oops" />, 302, 0],
    ['an HttpError', () => new HttpError(409), 409, 0],
    ['a failure of its own', () => Promise.reject(new Error('other')), 500, 2],
  ])('may give %s', async (_what, onError, status, logged) => {
    const app = await startApp(routes, { onError });
    const response = await app.inject('/');
    expect([response.statusCode, app.logs.length]).toEqual([status, logged]);
    expect(response.body).not.toMatch(/secret|other/);
  });
});
