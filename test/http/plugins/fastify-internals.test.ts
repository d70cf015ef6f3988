import dns from 'node:dns';
import Fastify from 'fastify';
import * as internals from '../../../src/http/plugins/fastify-internals';

// A failure here means that Fastify has changed something that fastify-internals.ts relies on.

test('a context inherits from its parent, and not from a sibling', async () => {
  const [root, contexts] = [Fastify(), []];
  for (const _ of [1, 2]) await root.register(async (context) => void contexts.push(context));
  expect(internals.inherits(contexts[0], root)).toBe(true);
  expect(internals.inherits(contexts[0], contexts[1])).toBe(false);
});

test.each([
  'addContentTypeParser',
  'addHook',
  'decorateReply',
  'inject',
  'removeContentTypeParser',
  'route',
  'routing',
  'setNotFoundHandler',
] as const)('a replaced %s is the one that a nested plugin gets', async (name) => {
  const [root, method] = [Fastify(), jest.fn()];
  expect(root[name]).toEqual(expect.any(Function));
  internals.replaceMethod(root, name, method);
  let seen;
  await root.register(async (outer) => outer.register(async (inner) => void (seen = inner[name])));
  expect(seen).toBe(method);
});

test('a decoration gives an app a class of reply that no other app has', async () => {
  const prototypes = [];
  for (const app of [Fastify(), Fastify()]) {
    internals.useOwnReplyClass(app);
    app.get('/', (_request, reply) => String(prototypes.push(Object.getPrototypeOf(reply))));
    await fetch(await app.listen({ host: '127.0.0.1', port: 0 })).finally(() => app.close());
  }
  expect(new Set(prototypes).size).toBe(2);
});

test('an error handler can be set without the flag that refuses the next', () => {
  const [app, handler] = [Fastify({ allowErrorHandlerOverride: false }), jest.fn()];
  const before = app.errorHandler;
  internals.withoutErrorHandlerFlag(app).setErrorHandler(handler);
  expect(app.errorHandler).not.toBe(before);
  app.setErrorHandler(handler);
  expect(() => app.setErrorHandler(handler)).toThrow(/already set/);
});

test('a second not-found handler is refused in the words that we look for', () => {
  const app = Fastify().setNotFoundHandler(() => undefined);
  let error;
  try {
    app.setNotFoundHandler(() => undefined);
  } catch (thrown) {
    error = thrown;
  }
  expect([error, new Error('Other')].map(internals.isNotFoundHandlerTaken)).toEqual([true, false]);
});

test("the servers for localhost's other addresses can be found", async () => {
  const addresses = ['127.0.0.1', '127.0.0.2'].map((address) => ({ address, family: 4 }));
  const lookup = jest.spyOn(dns, 'lookup').mockImplementation(((host, options, done = options) => {
    const found = host === 'localhost' ? addresses : [{ address: host, family: 4 }];
    process.nextTick(() => (options.all ? done(null, found) : done(null, found[0].address, 4)));
  }) as never);
  const app = Fastify();
  try {
    await app.listen({ host: 'localhost', port: 0 });
    // Only Linux has a second loopback address for certain.
    expect(internals.extraServers(app)).toHaveLength(app.addresses().length - 1);
    if (process.platform === 'linux') expect(app.addresses()).toHaveLength(2);
  } finally {
    lookup.mockRestore();
    await app.close();
  }
});

test("a request leads to its route's logging options", async () => {
  const [app, logSerializers] = [Fastify(), { a: String }];
  const handler = (request) => {
    const context = internals.contextOf(request);
    const serializers = Object.keys(context.logSerializers ?? {});
    return [
      context.server === app,
      context.config === request.routeOptions.config,
      context.logLevel,
      serializers,
      internals.hasOwnFactory(context),
    ];
  };
  const childLoggerFactory = (logger) => logger;
  app.get('/own', { logLevel: 'warn', logSerializers, childLoggerFactory } as never, handler);
  app.get('/usual', handler);
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const read = async (path) => (await fetch(url + path)).json();

  expect(await Promise.all(['/own', '/usual'].map(read)).finally(() => app.close())).toEqual([
    [true, true, 'warn', ['a'], true],
    [true, true, '', [], false],
  ]);
});
