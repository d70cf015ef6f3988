import {
  createPlugin,
  Get,
  Group,
  Halt,
  Interceptor,
  Middleware,
  Routes,
  Server,
} from 'tagliatelle';
import type { HandlerProps, Next } from 'tagliatelle';
import { Swagger } from 'tagliatelle/swagger';
import { startApp, startupError } from '../../support/apps';
import { folderWith } from '../../support/route-folder';
import { validDocument } from './valid-document';

const ok = () => 'ok';
const requireKey = ({ headers }: HandlerProps) =>
  headers['x-key'] ? undefined : <Halt code={401} />;
const pathsAt = async (app: Awaited<ReturnType<typeof startApp>>, url: string) =>
  Object.keys((await app.inject(url)).json().paths);

test('file and inline routes are listed as written, whatever the sibling order', async () => {
  const get = 'exports.GET = () => 1; exports.GET_SCHEMA = { operationId: "ID" };';
  const names = ['index', 'users/[user-id]', 'guide/[...path]', 'files/[[...rest]]'];
  const dir = folderWith({
    ...Object.fromEntries(names.map((name, at) => [`${name}.js`, get.replace('ID', `op${at}_`)])),
    'ping.js': 'exports.HEAD = () => {};',
  });
  const app = await startApp([
    <Routes dir={dir} />,
    <Swagger title="Shop" description="Sells" version="2.1.0" tags={['a', { name: 'b' }]} />,
    <Get path="/n/:id(^\d+$)/:from-:to/a::b/:page?" handler={ok} />,
    <Get path="/secret" handler={ok} schema={{ hide: true }} />,
  ]);
  const { info, tags, paths } = await validDocument(app);
  expect(info).toEqual({ title: 'Shop', description: 'Sells', version: '2.1.0' });
  expect(tags).toEqual([{ name: 'a' }, { name: 'b' }]);
  expect(Object.keys(paths).sort()).toEqual([
    '/',
    '/files',
    '/files/{rest}',
    '/guide/{path}',
    '/n/{id}/{from}-{to}/a:b',
    '/n/{id}/{from}-{to}/a:b/{page}',
    '/ping',
    '/users/{user-id}',
  ]);
  expect(Object.keys(paths['/ping'])).toEqual(['head']);
  expect(Object.keys(paths['/'])).toEqual(['get']);
  expect(paths['/users/{user-id}'].get.parameters).toMatchObject([{ name: 'user-id', in: 'path' }]);
  expect(paths['/files'].get.parameters).toBeUndefined();
  expect(paths['/files'].get.operationId).not.toBe(paths['/files/{rest}'].get.operationId);
  expect(app.swagger().paths).toEqual(paths);
});

test("a tag with children lists just those, plugins' routes too", async () => {
  const Health = createPlugin('Health', (fastify) => void fastify.get('/health', ok));
  const app = await startApp([
    <Group prefix="/:org-id">
      <Swagger path="/api">
        <Health />
        <Swagger routePrefix="/inner">
          <Get path="/b" handler={ok} />
        </Swagger>
      </Swagger>
    </Group>,
    <Swagger path="/none">{false}</Swagger>,
    <Get path="/outside" handler={ok} />,
  ]);
  expect(await pathsAt(app, '/x/api/json')).toEqual(['/{org-id}/health', '/{org-id}/b']);
  expect(await pathsAt(app, '/x/inner/json')).toEqual(['/{org-id}/b']);
  expect(await pathsAt(app, '/none/json')).toEqual([]);
});

test('a guard above the tag covers the page, its files and the document, and no more', async () => {
  const app = await startApp([
    <Get path="/open" handler={ok} />,
    <Middleware use={requireKey}>
      <Swagger />
    </Middleware>,
  ]);
  for (const rest of [
    '',
    '/',
    '/json',
    '/yaml',
    '/static/swagger-initializer.js',
    '/static/index.css',
  ]) {
    const url = `/docs${rest}`;
    expect([url, (await app.inject(url)).statusCode]).toEqual([url, 401]);
    expect([url, (await app.inject({ url, headers: { 'x-key': 'k' } })).statusCode]).toEqual([
      url,
      200,
    ]);
  }
  expect((await app.inject('/open')).statusCode).toBe(200);
  expect(Object.keys(app.swagger().paths!)).toEqual(['/open']);
});

test('its children behave as they would without it', async () => {
  let calls = 0;
  const flaky = () => (++calls === 1 ? Promise.reject(new Error('once')) : 'second');
  const app = await startApp(
    <Interceptor use={(_props: HandlerProps, next: Next) => next().catch(() => next())}>
      <Swagger staticCSP>
        <Get path="/a" handler={flaky} />
      </Swagger>
    </Interceptor>,
  );
  const response = await app.inject('/a');
  expect(response.body).toBe('second');
  expect(response.headers).not.toHaveProperty('content-security-policy');
  expect((await app.inject('/docs')).headers).toHaveProperty('content-security-policy');
});

test('two apps that share their options do not share their routes', async () => {
  const openapi = { paths: {}, components: { schemas: {} } };
  const appWith = (path: string) =>
    startApp([<Swagger openapi={openapi} />, <Get path={path} handler={ok} />]);
  const [first, second] = await Promise.all([appWith('/one'), appWith('/two')]);
  expect(await pathsAt(first, '/docs/json')).toEqual(['/one']);
  expect(await pathsAt(second, '/docs/json')).toEqual(['/two']);
});

test("both plugins' options pass through", async () => {
  const app = await startApp([
    <Swagger
      hideUntagged
      openapi={{ components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } } }}
      transform={({ schema, url }) => ({ schema: { ...schema, summary: `At ${url}` }, url })}
      uiConfig={{ docExpansion: 'none' }}
    />,
    <Get path="/a" handler={ok} schema={{ tags: ['t'], security: [{ key: [] }] }} />,
    <Get path="/b" handler={ok} />,
  ]);
  const { paths } = await validDocument(app);
  expect(paths).toEqual({
    '/a': { get: expect.objectContaining({ summary: 'At /a', security: [{ key: [] }] }) },
  });
  expect((await app.inject('/docs/static/swagger-initializer.js')).body).toContain(
    '"docExpansion":"none"',
  );
});

test("a route's own transform applies, and brings no route into another tag's document", async () => {
  const swaggerTransform = ({ schema, url }) => ({ schema, url: `${url}-renamed` });
  const Own = createPlugin('Own', (fastify) => {
    fastify.get('/own', { config: { swaggerTransform }, schema: { operationId: 'own' } }, ok);
  });
  const app = await startApp([
    <Own />,
    <Swagger
      exposeHeadRoutes
      transformObject={(given) => ({ ...given.openapiObject, 'x-a': 1 })}
    />,
    <Swagger path="/none">{false}</Swagger>,
  ]);
  expect(await validDocument(app)).toMatchObject({
    'x-a': 1,
    paths: { '/own-renamed': { get: { operationId: 'own' }, head: { operationId: 'own-head' } } },
  });
  expect(await pathsAt(app, '/none/json')).toEqual([]);
});

test('static mode serves the given document', async () => {
  const document = { openapi: '3.0.3', info: { title: 'Given', version: '1' }, paths: {} };
  const app = await startApp([
    <Swagger mode="static" specification={{ document }} />,
    <Get path="/a" handler={ok} />,
  ]);
  expect((await app.inject('/docs/json')).json()).toEqual(document);
});

test('a document that cannot be made stops the start', async () => {
  const error = await startupError(
    <Server>
      <Swagger />
      <Get path="/a" handler={ok} schema={{ security: [{ unknown: [] }] }} />
    </Server>,
  );
  expect(error.code).toBe('TAG_PLUGIN_FAILED');
  expect(error.message).toContain('securitySchemes');
});
