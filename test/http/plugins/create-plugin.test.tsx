import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import cookie from '@fastify/cookie';
import { createPlugin, DB, Err, Get, Group, h, HttpError, Interceptor, Logger } from 'tagliatelle';
import { Middleware, Post, Provider, Server } from 'tagliatelle';
import { startApp, startTree, startupError, until } from '../../support/apps';

const Plugin = createPlugin<{ setUp }>('test', (fastify, { setUp }, config) =>
  setUp(fastify, config),
);
const ok = () => 'ok';
const member = { authorization: 'member' };
const auth = async ({ headers }) =>
  headers.authorization === 'member' ? undefined : <Err code={401} />;
const Stamp = ({ name = 'x-stamp', ...rest }) => (
  <Plugin
    {...rest}
    setUp={(f) => f.addHook('onRequest', async (_request, reply) => void reply.header(name, '1'))}
  />
);

describe('whatever a plugin does to answer comes after the layers above it', () => {
  const secret = (work) => async (_request, reply) => (work(), reply.send('secret'));
  const STAGES = ['onRequest', 'preValidation', 'preHandler'];
  const ways: [string, (fastify, answer) => unknown][] = [
    ['a route', (f, answer) => f.get('/p', answer)],
    ['a route for every method', (f, answer) => f.all('/p', answer)],
    ['a wildcard', (f, answer) => f.get('/*', answer)],
    [
      'a nested plugin',
      (f, answer) =>
        f.register(async (g) => g.register(async (k) => k.get('/', answer), { prefix: '/p' })),
    ],
    ['a late route', (f, answer) => void f.after(() => f.get('/p', answer))],
    [
      'a route with a schema',
      (f, answer) =>
        f.get(
          '/p',
          { schema: { headers: { type: 'object', required: ['authorization'] } } },
          answer,
        ),
    ],
    ['a not-found handler', (f, answer) => f.setNotFoundHandler(answer)],
    [
      'a prefixed not-found handler',
      (f, answer) => f.register(async (g) => g.setNotFoundHandler(answer), { prefix: '/p' }),
    ],
    [
      'a hook of its not-found handler',
      (f, answer) => f.setNotFoundHandler({ preValidation: answer }, ok),
    ],
    [
      'a wrapped handler',
      (f, answer) => f.addHook('onRoute', (route) => void (route.handler = answer)).get('/p', ok),
    ],
    ...STAGES.flatMap((stage): typeof ways => [
      [`a ${stage} hook`, (f, answer) => f.addHook(stage, answer).get('/p', ok)],
      [`a route's ${stage} hook`, (f, answer) => f.get('/p', { [stage]: answer }, ok)],
      [
        `a ${stage} hook from onRoute`,
        (f, answer) =>
          f
            .addHook(
              'onRoute',
              (route) => void (route[stage] = [answer, ...[route[stage] ?? []].flat()]),
            )
            .get('/p', ok),
      ],
    ]),
  ];
  const positions = {
    'inside the guard': (plugin) => h(Server, null, h(Middleware, { use: auth }, plugin)),
    'after a guard under Server': (plugin) => h(Server, null, <Middleware use={auth} />, plugin),
    'inside another plugin': (plugin) =>
      h(Server, null, h(Stamp, null, h(Middleware, { use: auth }, h(Stamp, null, plugin)))),
  };

  describe.each(Object.entries(positions))('%s', (_where, place) => {
    it.each(ways)('%s', async (_way, setUp) => {
      const work = jest.fn();
      const app = await startTree(place(<Plugin setUp={(f) => setUp(f, secret(work))} />));
      for (const method of ['GET', 'HEAD'] as const) {
        expect((await app.inject({ method, url: '/p' })).statusCode).toBe(401);
      }
      expect(work).not.toHaveBeenCalled();
      expect((await app.inject({ url: '/p', headers: member })).body).toBe('secret');
    });
  });

  it.each([...STAGES, 'onRoute'])('also for the routes inside it, from %s', async (stage) => {
    const work = jest.fn();
    const guard = jest.fn(auth);
    const hook =
      stage === 'onRoute' ? (route) => void (route.handler = secret(work)) : secret(work);
    const app = await startApp(
      <Middleware use={guard}>
        <Plugin setUp={(f) => f.addHook(stage, hook)}>
          <Get path="/" handler={ok} />
        </Plugin>
      </Middleware>,
    );
    expect([(await app.inject('/')).statusCode, work.mock.calls.length]).toEqual([401, 0]);
    expect((await app.inject({ url: '/', headers: member })).body).toBe('secret');
    expect(guard).toHaveBeenCalledTimes(2);
  });

  it('also for a route of a plugin written before a guard under Server', async () => {
    const app = await startTree(
      h(Server, null, <Plugin setUp={(f) => f.get('/p', ok)} />, <Middleware use={auth} />),
    );
    expect((await app.inject('/p')).statusCode).toBe(401);
  });

  it('also for a not-found handler that a public route calls', async () => {
    const app = await startApp([
      <Get path="/" handler={({ reply }) => reply.callNotFound()} />,
      <Middleware use={auth}>
        <Plugin setUp={(f) => f.setNotFoundHandler(secret(ok))} />
      </Middleware>,
    ]);
    expect((await app.inject('/')).statusCode).toBe(401);
    expect((await app.inject({ url: '/', headers: member })).body).toBe('secret');
  });
});

describe("a plugin's hooks", () => {
  it('cover its children, or with none the enclosing scope in any order', async () => {
    const app = await startApp([
      <Stamp name="x-a">
        <Get path="/child" handler={ok} />
      </Stamp>,
      <Group>
        <Get path="/before" handler={ok} />
        <Stamp name="x-b" />
        <Group>
          <Get path="/after" handler={ok} />
        </Group>
      </Group>,
      <Stamp name="x-c">{false}</Stamp>,
      <Get path="/outside" handler={ok} />,
    ]);
    const stamps = ['/child', '/before', '/after', '/outside'].map(async (url) =>
      Object.keys((await app.inject(url)).headers).filter((name) => name.startsWith('x-')),
    );
    expect(await Promise.all(stamps)).toEqual([['x-a'], ['x-b'], ['x-b'], []]);
  });

  it.each(['onRequest', 'preValidation', 'preHandler'])(
    'run once each in tree order with layers, from %s',
    async (stage) => {
      const trail = [];
      const mark = (name) => () => void trail.push(name);
      const Hooked = ({ name, children }) =>
        h(Plugin, { setUp: (f) => f.addHook(stage, async () => mark(name)()) }, children);
      const app = await startApp(
        <Hooked name="1">
          <Middleware use={mark('2')}>
            <Hooked name="3">
              <Middleware use={mark('4')}>
                <Hooked name="5">
                  <Middleware use={mark('6')}>
                    <Get path="/own" handler={mark('7')} />
                    <Plugin setUp={(f) => f.get('/added', async () => mark('7')())} />
                  </Middleware>
                </Hooked>
              </Middleware>
            </Hooked>
          </Middleware>
        </Hooked>,
      );
      for (const url of ['/own', '/added']) {
        await app.inject(url);
        expect(trail.splice(0).join('')).toBe('1234567');
      }
    },
  );

  it('give a real plugin its turn before a guard that needs it', async () => {
    const Cookies = createPlugin('cookies', (fastify) => fastify.register(cookie));
    const guard = ({ request }) =>
      request.cookies.user ? { user: request.cookies.user } : (false as const);
    const app = await startTree(
      h(
        Server,
        null,
        <Cookies />,
        <Middleware use={guard} />,
        <Get path="/" handler={({ user }) => user} />,
      ),
    );
    expect((await app.inject({ url: '/', cookies: { user: 'ada' } })).body).toBe('ada');
    expect(typeof app.parseCookie).toBe('function');
  });

  it.each([
    ['a stream', async (_request, reply) => void reply.code(401).send(Readable.from(['no']))],
    ['an error', async (_request, reply) => void reply.send(new HttpError(401))],
    ['an error, returning reply', async (_request, reply) => reply.send(new HttpError(401))],
  ])('that send %s stop the handler, however late that is sent', async (_what, refuse) => {
    for (const use of [undefined, (_props, next) => next()]) {
      const handler = jest.fn();
      const guarded = (
        <Plugin setUp={(f) => f.addHook('onRequest', refuse).get('/added', handler)}>
          <Get path="/own" handler={handler} />
        </Plugin>
      );
      const tree = use ? <Interceptor use={use}>{guarded}</Interceptor> : guarded;
      const app = await startApp(tree, { onError: () => sleep(5) });
      for (const url of ['/own', '/added']) expect((await app.inject(url)).statusCode).toBe(401);
      expect([handler.mock.calls, app.logs]).toEqual([[], []]);
    }
  });

  it('that refuse cannot be got past by an interceptor that tries again', async () => {
    const handler = jest.fn();
    const app = await startApp(
      <Interceptor use={(_props, next) => next().catch(() => next())}>
        <Plugin setUp={(f) => f.addHook('onRequest', () => Promise.reject(new HttpError(401)))}>
          <Get path="/" handler={handler} />
        </Plugin>
      </Interceptor>,
    );
    expect([(await app.inject('/')).statusCode, handler.mock.calls.length]).toEqual([500, 0]);
  });

  it("see the handler's errors, and may answer them", async () => {
    const onError = jest.fn(async () => undefined);
    const setUp = (f) =>
      f
        .addHook('onError', onError)
        .setErrorHandler((error, _request, reply) => reply.code(418).send(error.message));
    const warning = jest.spyOn(process, 'emitWarning');
    const app = await startTree(
      h(
        Server,
        null,
        <Plugin setUp={setUp} />,
        <Get path="/" handler={() => Promise.reject(new Error('x'))} />,
      ),
    );
    const response = await app.inject('/');
    expect([response.statusCode, response.body, onError.mock.calls.length]).toEqual([418, 'x', 1]);
    expect(warning).not.toHaveBeenCalled();
  });
});

describe('an interceptor above a plugin', () => {
  const outcomes = [];
  const watch = (_props, next) =>
    next().then(
      (response) => (outcomes.push(response), response),
      (error) => (outcomes.push(error.status ?? error.message), Promise.reject(error)),
    );

  it.each([
    [
      'sees only the status that the plugin sent',
      (_q, reply) => reply.code(201).send('hi'),
      201,
      { status: 201, headers: {} },
    ],
    ['rejects on its error status', (_q, reply) => reply.code(409).send('no'), 409, 409],
    ['rejects with its error', () => Promise.reject(new Error('boom')), 500, 'boom'],
    ['rejects on not-found', (_q, reply) => reply.callNotFound(), 404, 404],
  ])('%s', async (_what, handler, status, outcome) => {
    const app = await startApp(
      <Interceptor use={watch}>
        <Plugin setUp={(f) => f.get('/', handler)} />
      </Interceptor>,
    );
    expect((await app.inject('/')).statusCode).toBe(status);
    await app.close();
    expect(outcomes.splice(0)).toEqual([outcome]);
    expect(app.logs).toHaveLength(status === 500 ? 1 : 0);
  });

  it("still changes the response of a route beneath the plugin's hooks", async () => {
    const app = await startApp(
      <Interceptor use={async (_props, next) => ({ ...(await next({ word: 'hi' })), status: 202 })}>
        <Stamp>
          <Get path="/" handler={({ word }) => word} />
        </Stamp>
      </Interceptor>,
    );
    const response = await app.inject('/');
    expect([response.statusCode, response.body, response.headers['x-stamp']]).toEqual([
      202,
      'hi',
      '1',
    ]);
  });
});

it("keeps the request's scope until the plugin's handler has settled", async () => {
  const events = [];
  const handler = async (_request, reply) => (
    reply.send('hi'),
    await sleep(20),
    events.push('settled'),
    reply
  );
  const app = await startApp(
    <Provider
      name="a"
      scope="request"
      eager
      useFactory={() => ({ dispose: () => events.push('disposed') })}
    >
      <Plugin setUp={(f) => f.get('/', handler)} />
    </Provider>,
  );
  await app.inject('/');
  await until(() => events.length === 2);
  expect(events).toEqual(['settled', 'disposed']);
});

it('describes its position, and prefixes its routes', async () => {
  const setUp = (f, { prefix, logLevel, db, get }) =>
    f.get('/p', ({ params }) => ({ prefix, logLevel, db, word: get('word'), params }));
  const app = await startApp(
    <Group prefix="/:team-id">
      <Logger level="error">
        <DB provider={async () => 'db'}>
          <Provider name="word" useValue="hi">
            <Plugin setUp={setUp} />
            <Group prefix="/in">
              <Stamp>
                <Get path="/" handler={({ params }) => params} />
              </Stamp>
            </Group>
          </Provider>
        </DB>
      </Logger>
    </Group>,
  );
  const params = { 'team-id': '7' };
  expect((await app.inject('/7/p')).json()).toEqual({
    prefix: '/:team-id',
    logLevel: 'error',
    db: 'db',
    word: 'hi',
    params,
  });
  expect((await app.inject('/7/in')).json()).toEqual(params);
});

it("lets routes use its shared schemas, and gives its own routes' failures our shape", async () => {
  const body = { $ref: 'note#' };
  const setUp = (f) =>
    f
      .addSchema({ $id: 'note', type: 'object', required: ['text'] })
      .post('/p', { schema: { body } }, ok);
  const app = await startApp([
    <Post path="/own" schema={{ body }} handler={ok} />,
    <Plugin setUp={setUp} />,
  ]);
  for (const url of ['/own', '/p']) {
    const response = await app.inject({ method: 'POST', url, payload: {} });
    expect(response.json()).toMatchObject({
      error: 'Validation failed',
      details: [{ in: 'body', path: 'text' }],
    });
  }
});

it.each([
  ['throws', () => JSON.parse('{')],
  ['rejects with nothing', () => Promise.reject()],
  ['registers one that fails', (f) => void f.register(async () => JSON.parse('{'))],
  ['fails when ready', (f) => f.addHook('onReady', async () => JSON.parse('{'))],
])('stops start-up and closes what was open when it %s', async (_what, setUp) => {
  const closed = [];
  for (const children of [undefined, <Get path="/" handler={ok} />]) {
    const error = await startupError(
      <Server>
        <DB provider={ok} dispose={() => closed.push('db')} />
        <Plugin setUp={(f) => f.addHook('onClose', async () => void closed.push('plugin'))} />
        <Group prefix="/a">{h(Plugin, { setUp }, children)}</Group>
      </Server>,
    );
    expect(error.code).toBe('TAG_PLUGIN_FAILED');
    expect(closed.splice(0)).toEqual(['plugin', 'db']);
  }
});

it("reports a route that clashes with a plugin's", async () => {
  const error = await startupError(
    h(Server, null, <Get path="/" handler={ok} />, <Plugin setUp={(f) => f.get('/', ok)} />),
  );
  expect([error.code, error.path]).toEqual(['TAG_DUPLICATE_ROUTE', 'Server > Get(/)']);
});

it("guards routes that a plugin makes from another route's options, or with its handler", async () => {
  const routes = [];
  const Collect = ({ children }) =>
    h(
      Plugin,
      { setUp: (f) => f.addHook('onRoute', (route) => void routes.push({ ...route })) },
      children,
    );
  const find = (url) => routes.find((route) => route.url === url && route.method === 'GET');
  const app = await startApp(
    <Collect>
      <Get path="/public" handler={ok} />
      <Middleware use={auth}>
        <Get path="/private" handler={ok} />
        <Plugin setUp={(f) => f.get('/copied-config', { config: find('/private').config }, ok)}>
          {null}
        </Plugin>
        <Plugin setUp={(f) => f.get('/public-config', { config: find('/public').config }, ok)}>
          {null}
        </Plugin>
      </Middleware>
      <Plugin
        setUp={(f) =>
          f.get('/borrowed-handler', (request, reply) => find('/private').handler(request, reply))
        }
      >
        {null}
      </Plugin>
    </Collect>,
  );
  for (const url of ['/copied-config', '/public-config', '/borrowed-handler']) {
    expect((await app.inject(url)).statusCode).toBe(401);
    expect((await app.inject({ url, headers: member })).body).toBe('ok');
  }
});
