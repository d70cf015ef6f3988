import fc from 'fast-check';
import { createApp, Group, h, Interceptor, Middleware, Provider } from 'tagliatelle';
import { RateLimiter, Routes, Server } from 'tagliatelle';
import { Swagger } from 'tagliatelle/swagger';
import { createTestApp } from 'tagliatelle/testing';
import { startApp, startupError } from '../../support/apps';
import { folderWith } from '../../support/route-folder';

const modules = [];
Object.assign(globalThis, { methodExportModules: modules });

/** A folder whose files export the given objects. */
function folder(files) {
  const source = (exports) => `module.exports = methodExportModules[${modules.push(exports) - 1}];`;
  const entries = Object.entries(files).map(([name, exports]) => [name, source(exports)]);
  return <Routes dir={folderWith(Object.fromEntries(entries))} />;
}

const ok = () => 'ok';
const deny = () => false;
const around =
  (use) =>
  ({ children }) => <Middleware use={use}>{children}</Middleware>;
const statuses = async (app, ...methods) =>
  Promise.all(methods.map(async (method) => (await app.inject({ method, url: '/' })).statusCode));

it("runs _config, middleware, a method's config and its middleware, and no other method's", async () => {
  const METHODS = ['GET', 'POST', 'DELETE', 'HEAD'];
  const method = fc.record({
    config: fc.constantFrom(undefined, Middleware, Interceptor),
    count: fc.integer({ min: 0, max: 2 }),
  });
  const file = fc.record({
    hasConfig: fc.boolean(),
    hasMiddleware: fc.boolean(),
    methods: fc.dictionary(fc.constantFrom(...METHODS), method, { minKeys: 1 }),
  });
  let longest = 0;
  await fc.assert(
    fc.asyncProperty(file, async ({ hasConfig, hasMiddleware, methods }) => {
      const trail = [];
      const mark = (name) => () => void trail.push(name);
      const exports: Record<string, unknown> = hasMiddleware ? { middleware: mark('file') } : {};
      const own: Record<string, string[]> = {};
      for (const [name, { config, count }] of Object.entries(methods)) {
        const marks = [`${name} 1`, `${name} 2`].slice(0, count);
        own[name] = [...(config ? [`${name} config`] : []), ...marks];
        exports[name] = ok;
        const note = mark(`${name} config`);
        const use = config === Interceptor ? (_props, next) => (note(), next()) : note;
        if (config) exports[`${name}_CONFIG`] = ({ children }) => h(config, { use }, children);
        if (count > 0) exports[`${name}_MIDDLEWARE`] = count > 1 ? marks.map(mark) : mark(marks[0]);
      }
      const config = hasConfig ? { '_config.js': { default: around(mark('folder')) } } : {};
      const app = await createApp(<Server>{folder({ 'index.js': exports, ...config })}</Server>);
      if (own.GET) own.HEAD = [...own.GET, ...(own.HEAD ?? [])];
      const above = [...(hasConfig ? ['folder'] : []), ...(hasMiddleware ? ['file'] : [])];
      for (const name of METHODS) {
        const expected = own[name] ? [[200], [...above, ...own[name]]] : [[405], []];
        expect([await statuses(app, name), trail.splice(0)]).toEqual(expected);
        longest = Math.max(longest, expected[1].length);
      }
      await app.close();
    }),
    { seed: 15, numRuns: 60 },
  );
  expect(longest).toBeGreaterThan(5);
}, 60_000);

it('takes any tag in a config, whose props the middleware and the handler get', async () => {
  const POST_CONFIG = ({ children }) => (
    <RateLimiter max={2}>
      <Group bodyLimit={3}>
        <Provider name="role" useValue="admin">
          {children}
        </Provider>
      </Group>
    </RateLimiter>
  );
  const POST_MIDDLEWARE = ({ role }) => ({ seen: role });
  const show = ({ role, seen }) => ({ role, seen });
  const app = await startApp(
    folder({ 'index.js': { GET: show, POST: show, POST_CONFIG, POST_MIDDLEWARE } }),
  );
  const post = (payload) => app.inject({ method: 'POST', url: '/', payload });
  expect((await post([1])).json()).toEqual({ role: 'admin', seen: 'admin' });
  expect([(await post([11])).statusCode, (await post([1])).statusCode]).toEqual([413, 429]);
  expect((await app.inject('/')).json()).toEqual({});
});

it("lets a test override a method's middleware", async () => {
  const routes = folder({ 'index.js': { DELETE: ok, DELETE_MIDDLEWARE: deny } });
  const app = await createTestApp(routes)
    .overrideMiddleware(deny)
    .useValue(() => {})
    .compile();
  expect(await statuses(app, 'DELETE')).toEqual([200]);
  await app.close();
});

it.each([
  [{ DELETE_CONFIG: around(deny) }, /DELETE_CONFIG has no DELETE handler/],
  [{ DELETE_MIDDLEWARE: deny }, /DELETE_MIDDLEWARE has no DELETE handler/],
  [{ HEAD_MIDDLEWARE: deny }, /GET_MIDDLEWARE covers the HEAD/],
  [{ GET_CONFG: around(deny) }, /Did you mean "GET_CONFIG"/],
  [{ get_config: around(deny) }, /Did you mean "GET_CONFIG"/],
  [{ DELETE: ok, DEL_CONFIG: around(deny) }, /Did you mean "DELETE_CONFIG"/],
  [{ GET_MIDDLEWARES: [deny] }, /Did you mean "GET_MIDDLEWARE"/],
  [{ GET_MIDLEWARE: deny }, /Did you mean "GET_MIDDLEWARE"/],
  [{ GET_CONFIG: undefined }, /GET_CONFIG is undefined, not a component/],
  [{ GET_CONFIG: { preHandler: deny } }, /not a component.*GET_MIDDLEWARE/s],
  [{ GET_CONFIG: <Middleware use={deny} /> }, /not a component/],
  [{ GET_CONFIG: { options: { auth: [deny] } } }, /not a component/],
  [{ GET_CONFIG: { around: <Middleware use={deny} /> } }, /not a component/],
  [{ GET_CONFIG: [deny] }, /not a component/],
  [{ GET_CONFIG: deny }, /GET_CONFIG does not render its children/],
  [{ GET_CONFIG: ({ children }) => [<Middleware use={deny} />, children] }, /TAG_COVERS_NOTHING/],
  [{ GET_MIDDLEWARE: undefined }, /"GET_MIDDLEWARE" holds undefined/],
  [{ GET_MIDDLEWARE: [deny, null] }, /"GET_MIDDLEWARE" holds null/],
])('stops start-up for %p', async (exports, message) => {
  const error = await startupError(<Server>{folder({ 'a.js': { GET: ok, ...exports } })}</Server>);
  expect(error.message).toMatch(message);
  expect(error.file).toMatch(/a\.js$|\.test\.tsx$/);
});

it("stops start-up for a method's guard in a _config", async () => {
  const config = { default: ({ children }) => children, GET_MIDDLEWARE: deny };
  const routes = folder({ 'a.js': { GET: ok }, '_config.js': config });
  expect((await startupError(<Server>{routes}</Server>)).message).toMatch(
    /only works in a route file/,
  );
});

it.each([
  [{ GET_CONFIG: { pageSize: 20 } }, [/GET_CONFIG is not a component/]],
  [{ POST_CONFIG: { maxLength: 200, slug: ok } }, [/POST_CONFIG is not a component/]],
  [{ GET_CONFIG: { formats: { csv: ok } } }, [/GET_CONFIG is not a component/]],
  [{ GET_CONFIG: null }, [/GET_CONFIG is not a component/]],
  [{ POST_CONFIG: 'text' }, [/POST_CONFIG is not a component/]],
  [{ getMiddleware: deny, GET_GUARD: [deny] }, [/"getMiddleware" guards nothing/, /"GET_GUARD"/]],
  [{ getConfig: ok, JWT_CONFIG: { sign: ok }, HOST_CONFIG: ok, APP_CONFIG: {} }, []],
  [((use) => ({ getGuard: use, middleware: [use] }))(() => {}), []],
])('still serves a file that has its own use for %p', async (exports, warnings) => {
  const app = await startApp(folder({ 'index.js': { GET: ok, ...exports } }));
  expect(await statuses(app, 'GET')).toEqual([200]);
  expect(app.logs.map(({ msg }) => msg)).toEqual(warnings.map((it) => expect.stringMatching(it)));
});

it("shows in Swagger what a method's config declares, for that method alone", async () => {
  const security = [{ bearer: [] }];
  const DELETE_CONFIG = ({ children }) => (
    <Group schema={{ security }}>
      <Middleware use={deny}>{children}</Middleware>
    </Group>
  );
  const components = { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } } as const;
  const app = await startApp([
    <Swagger openapi={{ components }} />,
    folder({ 'index.js': { GET: ok, DELETE: ok, DELETE_CONFIG } }),
  ]);
  const operations = (await app.inject('/docs/json')).json().paths['/'];
  expect([operations.get.security, operations.delete.security]).toEqual([undefined, security]);
  expect(await statuses(app, 'GET', 'DELETE')).toEqual([200, 403]);
});
