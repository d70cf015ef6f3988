import { connect } from 'node:net';
import { Readable } from 'node:stream';
import websocket from '@fastify/websocket';
import { createPlugin, Get, Group, h, HttpError, Middleware, Provider } from 'tagliatelle';
import { Interceptor, RateLimiter, Server } from 'tagliatelle';
import { listen, startApp, startupError, until } from '../../support/apps';

const Plugin = createPlugin<{ setUp }>('test', (fastify, { setUp }) => setUp(fastify));
const ok = () => 'ok';
const member = { authorization: 'member' };
const auth = ({ headers }) => (headers.authorization ? undefined : (false as const));
const authHook = async ({ headers }) => {
  if (!headers.authorization) throw new HttpError(403);
};
const STAGES = ['onRequest', 'preValidation', 'preHandler'];

async function expectGuarded(app, url) {
  expect((await app.inject(url)).statusCode).toBe(403);
  expect((await app.inject({ method: 'HEAD', url })).statusCode).toBe(403);
  expect((await app.inject({ url, headers: member })).body).toBe('ok');
}

it.each([
  ['one hook', (hook) => hook],
  ['a list', (hook) => [hook]],
])("keeps a guard when an outer plugin sets a route's preValidation to %s", async (_what, wrap) => {
  const hook = jest.fn(async () => undefined);
  const setUp = (f) => f.addHook('onRoute', (route) => void (route.preValidation = wrap(hook)));
  const app = await startApp(
    <Plugin setUp={setUp}>
      <Middleware use={auth}>
        <Plugin setUp={(f) => f.get('/p', ok)} />
      </Middleware>
    </Plugin>,
  );
  await expectGuarded(app, '/p');
  expect(hook).toHaveBeenCalled();
});

describe("a plugin's onRoute hook covers the routes of an earlier sibling", () => {
  const adds = (stage) => (route) => void (route[stage] = [route[stage] ?? [], authHook].flat());
  const wraps = (route) => {
    const { handler } = route;
    route.handler = (request, reply) => authHook(request).then(() => handler(request, reply));
  };
  const routes = (f) => f.get('/p', ok).register(async (g) => g.get('/nested', ok));

  it.each([...STAGES.map((stage) => [stage, adds(stage)]), ['handler', wraps]])(
    'through their %s',
    async (_stage, onRoute) => {
      const siblings = [
        <Plugin setUp={routes} />,
        <Plugin setUp={(f) => f.addHook('onRoute', onRoute)} />,
      ];
      const app = await startApp([
        <Plugin setUp={(f) => f.get('/outside', ok)} />,
        <Group prefix="/a">{siblings}</Group>,
        <Group prefix="/b">{h(Middleware, { use: () => undefined }, siblings)}</Group>,
      ]);
      for (const url of ['/a/p', '/a/nested', '/b/p', '/b/nested']) await expectGuarded(app, url);
      expect((await app.inject('/outside')).body).toBe('ok');
    },
  );

  it('and stops start-up if it throws for one', async () => {
    const throws = <Plugin setUp={(f) => f.addHook('onRoute', () => JSON.parse('{'))} />;
    const error = await startupError(h(Server, null, <Plugin setUp={routes} />, throws));
    expect(error.code).toBe('TAG_PLUGIN_FAILED');
  });
});

describe.each(STAGES)("a not-found handler stays behind a plugin's %s hook", (stage) => {
  const guarded = (hook, ...children) =>
    h(
      Plugin,
      { setUp: (f) => f.addHook(stage, hook) },
      <Plugin setUp={(f) => f.setNotFoundHandler(ok)} />,
      children,
    );
  const calls = <Get path="/calls" handler={({ reply }) => reply.callNotFound()} />;
  const rest = <Get path="/docs/*path" handler={() => 'doc'} />;
  const beneathLayer = (tree) => h(Middleware, { use: () => undefined }, tree);

  it.each([
    ['outside it', (hook) => [calls, rest, guarded(hook)]],
    ['inside it', (hook) => guarded(hook, calls, rest)],
    ['outside it and a layer', (hook) => [calls, rest, beneathLayer(guarded(hook))]],
    ['inside it and a layer', (hook) => beneathLayer(guarded(hook, calls, rest))],
  ])('which runs once, for a route %s', async (_where, tree) => {
    const hook = jest.fn(authHook);
    const app = await startApp(tree(hook));
    for (const url of ['/calls', '/docs/', '/unknown']) await expectGuarded(app, url);
    expect(hook).toHaveBeenCalledTimes(9);
  });
});

describe('a refused upgrade closes its connection', () => {
  const sockets = (
    <Plugin
      setUp={async (f) => {
        await f.register(websocket);
        f.get('/ws', { websocket: true }, () => undefined);
      }}
    />
  );

  it.each([
    [403, h(Middleware, { use: auth }, sockets)],
    [429, h(RateLimiter, { max: 0 }, sockets)],
  ])('after a %i', async (status, tree) => {
    const dispose = jest.fn();
    const app = await startApp(
      <Provider name="a" scope="request" eager useFactory={() => ({ dispose })}>
        {tree}
      </Provider>,
    );
    const client = connect(Number(new URL(await listen(app)).port), '127.0.0.1');
    let received = '';
    client.on('data', (chunk) => (received += chunk));
    client.write(
      'GET /ws HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n',
    );
    try {
      await until(() => client.destroyed);
    } finally {
      client.destroy();
    }
    expect(received).toMatch(new RegExp(`^HTTP/1.1 ${status} .*"error"`, 's'));
    await app.close();
    // An early limiter refuses before the provider's turn.
    expect(dispose).toHaveBeenCalledTimes(status === 403 ? 1 : 0);
  });
});

it.each(STAGES)('stops a not-found handler when a %s hook has begun to refuse', async (stage) => {
  const handler = jest.fn(ok);
  const refuse = async (_request, reply) => void reply.code(401).send(Readable.from(['no']));
  const app = await startApp([
    <Get path="/calls" handler={({ reply }) => reply.callNotFound()} />,
    <Plugin setUp={(f) => f.addHook(stage, refuse).setNotFoundHandler(handler)}>{null}</Plugin>,
  ]);
  for (const url of ['/unknown', '/calls']) {
    const response = await app.inject(url);
    expect([response.statusCode, response.body]).toEqual([401, 'no']);
  }
  expect(handler).not.toHaveBeenCalled();
});

it('lets an interceptor try again beneath hooks that have passed, without running them again', async () => {
  const hook = jest.fn(authHook);
  const handler = jest.fn(ok).mockImplementationOnce(() => JSON.parse('{'));
  const app = await startApp(
    <Interceptor use={(_props, next) => next().catch(() => next())}>
      <Plugin setUp={(f) => f.addHook('onRequest', hook)}>
        <Get path="/" handler={handler} />
      </Plugin>
    </Interceptor>,
  );
  expect((await app.inject({ url: '/', headers: member })).body).toBe('ok');
  expect([hook.mock.calls.length, handler.mock.calls.length]).toEqual([1, 2]);
});

it("answers a plain 404 when an interceptor turns a plugin's refusal into not-found", async () => {
  const handler = jest.fn(ok);
  const hide = ({ reply }, next) => next().catch(() => (reply.callNotFound(), reply));
  const app = await startApp(
    <Interceptor use={hide}>
      <Plugin setUp={(f) => f.addHook('onRequest', authHook).setNotFoundHandler(handler)}>
        <Get path="/" handler={handler} />
      </Plugin>
    </Interceptor>,
  );
  const response = await app.inject('/');
  expect([response.statusCode, response.json()]).toEqual([404, { error: 'Not Found' }]);
  expect([handler.mock.calls, app.logs]).toEqual([[], []]);
});
