import net from 'node:net';
import fc from 'fast-check';
import {
  Cors,
  createApp,
  createPlugin,
  Get,
  Group,
  Interceptor,
  Middleware,
  Post,
} from 'tagliatelle';
import { Provider, RateLimiter, RequestContext, Routes, Server, start, Task } from 'tagliatelle';
import { listen, startApp } from '../support/apps';
import { folderWith } from '../support/route-folder';

const NAMES = ['a', 'b', 'c'];
const LAYERS = ['sync', 'async', 'interceptor', 'hook', 'preHandler', 'two'];
const SUPPLIERS = ['singleton', 'request', 'eager', 'added'];
const WRAPPERS = [
  'fragment',
  'array',
  'component',
  'async component',
  'group',
  'context',
  'limiter',
  'cors',
];

const { branch } = fc.letrec((tie) => ({
  node: fc.oneof(
    { depthSize: 'large', maxDepth: 6 },
    fc.record({ kind: fc.constantFrom('route', 'route', 'plugin route', 'task', 'file') }),
    tie('branch'),
    tie('branch'),
    tie('branch'),
  ),
  branch: fc.record({
    kind: fc.constantFrom(...LAYERS, ...SUPPLIERS, ...WRAPPERS),
    name: fc.constantFrom(...NAMES),
    children: fc.array(tie('node'), { minLength: 1, maxLength: 3 }),
  }),
}));

const Plugin = createPlugin<{ setUp }>('plugin', (fastify, { setUp }) => setUp(fastify));
const Pass = ({ children }) => children;
const Late = async ({ children }) => <>{children}</>;

/** Builds the JSX for a random tree, and beside it what each route must run and see. */
function build(root) {
  const trail = [];
  const expected = [];
  const tasks = [];
  const hooks = new Set();
  let count = 0;

  function visit({ kind, name, children }, above) {
    const id = count++;
    if (kind === 'task') {
      const layers = above.layers.filter((mark) => !hooks.has(mark));
      tasks.push({ name: `t${id}`, layers, seen: above.values });
      return <Task name={`t${id}`} handler={({ a, b, c }) => ({ a, b, c })} />;
    }
    if (kind === 'file') {
      const note = (mark) => () => void trail.push(mark);
      const handler = ({ a, b, c }) => ({ a, b, c });
      const layers = [...above.layers, id + 0.1, id + 0.2];
      expected.push({ url: `${above.prefix}/f${id}`, layers, seen: above.values });
      const file = {
        GET: handler,
        GET_CONFIG: (props) => <Middleware use={note(id + 0.1)} {...props} />,
        GET_MIDDLEWARE: note(id + 0.2),
        POST: handler,
        POST_MIDDLEWARE: note(id + 0.3),
      };
      return <Routes dir={`/nowhere/f${id}`} modules={{ [`f${id}/f${id}.js`]: file }} />;
    }
    if (kind === 'hook' || kind === 'preHandler') hooks.add(id);
    if (kind.endsWith('route')) {
      const path = `/r${id}`;
      const seen = kind === 'route' ? above.values : {};
      expected.push({ url: above.prefix + path, layers: above.layers, seen });
      if (kind === 'route') return <Get path={path} handler={({ a, b, c }) => ({ a, b, c })} />;
      return <Plugin setUp={(fastify) => fastify.get(path, () => ({}))} />;
    }
    const marks = kind === 'two' ? [id, -id - 1] : LAYERS.includes(kind) ? [id] : [];
    const inner = children.map((child) =>
      visit(child, {
        prefix: above.prefix + (kind === 'group' ? `/g${id}` : ''),
        layers: [...above.layers, ...marks],
        values: SUPPLIERS.includes(kind) ? { ...above.values, [name]: id } : above.values,
      }),
    );
    const mark = () => void trail.push(id);
    const Two = ({ children }) => (
      <Middleware use={mark}>
        <Middleware use={() => void trail.push(-id - 1)}>{children}</Middleware>
      </Middleware>
    );
    return {
      sync: <Middleware use={mark}>{inner}</Middleware>,
      async: <Middleware use={async () => mark()}>{inner}</Middleware>,
      interceptor: <Interceptor use={(_props, next) => (mark(), next())}>{inner}</Interceptor>,
      hook: <Plugin setUp={(f) => f.addHook('onRequest', async () => mark())}>{inner}</Plugin>,
      preHandler: (
        <Plugin setUp={(f) => f.addHook('preHandler', async () => mark())}>{inner}</Plugin>
      ),
      two: <Two>{inner}</Two>,
      singleton: (
        <Provider name={name} useValue={id}>
          {inner}
        </Provider>
      ),
      request: (
        <Provider name={name} scope="request" useFactory={() => id}>
          {inner}
        </Provider>
      ),
      eager: (
        <Provider name={name} scope="request" useFactory={async () => id}>
          {inner}
        </Provider>
      ),
      added: <Middleware use={() => ({ [name]: id })}>{inner}</Middleware>,
      fragment: <>{inner}</>,
      array: [null, inner, false],
      component: <Pass>{inner}</Pass>,
      'async component': <Late>{inner}</Late>,
      group: <Group prefix={`/g${id}`}>{inner}</Group>,
      context: <RequestContext>{inner}</RequestContext>,
      limiter: <RateLimiter max={10_000}>{inner}</RateLimiter>,
      cors: <Cors>{inner}</Cors>,
    }[kind];
  }
  return { tree: visit(root, { prefix: '', layers: [], values: {} }), trail, expected, tasks };
}

it("runs exactly each route's ancestors' layers, in order, and gives it the nearest of each name", async () => {
  let deepest = 0;
  await fc.assert(
    fc.asyncProperty(branch, async (shape) => {
      const { tree, trail, expected } = build(shape);
      const app = await createApp(<Server>{tree}</Server>);
      for (const { url, layers, seen } of expected) {
        const response = await app.inject(url);
        expect([response.statusCode, response.json()]).toEqual([200, seen]);
        // Two plugins with no layer between them keep Fastify's own order of stages.
        const ran = trail.splice(0);
        const hasBothStages =
          /"hook"/.test(JSON.stringify(shape)) && /"preHandler"/.test(JSON.stringify(shape));
        expect(hasBothStages ? ran.toSorted() : ran).toEqual(
          hasBothStages ? layers.toSorted() : layers,
        );
        deepest = Math.max(deepest, layers.length);
      }
      await app.close();
    }),
    { seed: 2, numRuns: 100 },
  );
  expect(deepest).toBeGreaterThan(3);
}, 120_000);

it("runs exactly each task's ancestors' layers, in order, and gives it the nearest of each name", async () => {
  let deepest = 0;
  await fc.assert(
    fc.asyncProperty(branch, async (shape) => {
      const { tree, trail, tasks } = build(shape);
      const app = await start(tree);
      for (const { name, layers, seen } of tasks) {
        expect([await app.run(name), trail.splice(0)]).toEqual([seen, layers]);
        deepest = Math.max(deepest, layers.length);
      }
      await app.close();
    }),
    { seed: 4, numRuns: 200 },
  );
  expect(deepest).toBeGreaterThan(3);
}, 120_000);

it('lets no spelling of a URL or a method reach a handler without its guard', async () => {
  const handler = jest.fn(() => 'secret');
  const dir = folderWith({ '[[...rest]].js': 'exports.GET = exports.OPTIONS = () => "secret";' });
  const app = await startApp(
    <Cors preflightContinue>
      <Get path="/public/*" handler={() => 'public'} />
      <Middleware use={() => false as const}>
        <Get path="/admin" handler={handler} />
        <Post path="/admin/:id" handler={handler} />
        <Routes dir={dir} prefix="/admin/files" />
        <Plugin setUp={(fastify) => fastify.all('/admin/plugin', handler)} />
      </Middleware>
    </Cors>,
  );
  const { port, origin } = new URL(await listen(app));
  const send = (head: string) =>
    new Promise<string>((resolve, reject) => {
      let text = '';
      const socket = net.connect(Number(port), '127.0.0.1', () => socket.write(head));
      socket
        .on('data', (chunk) => (text += chunk))
        .on('close', () => resolve(text))
        .on('error', reject);
    });

  const method = fc.constantFrom(
    'GET',
    'HEAD',
    'POST',
    'OPTIONS',
    'PUT',
    'TRACE',
    'PROPFIND',
    'get',
  );
  const start = fc.constantFrom(
    '/',
    '/',
    '//',
    '/./',
    '/public/../',
    '/public/%2e%2e/',
    '/\\',
    `${origin}/`,
  );
  const word = fc.constantFrom('admin', 'admin', 'ADMIN', '%61dmin', '%2561dmin');
  const rest = fc.constantFrom(
    '',
    '/',
    '//',
    '/1',
    '/files',
    '/files/a',
    '/plugin',
    '/%70lugin/',
    '%2f1',
    ';a',
    '?a',
    '#a',
    '%00',
    '/%',
  );
  const header = fc.constantFrom(
    'X-HTTP-Method-Override: GET',
    'X-Original-URL: /public/a',
    'Origin: x\r\nAccess-Control-Request-Method: GET',
    'Accept-Version: 1',
  );
  const statuses = new Set();
  await fc.assert(
    fc.asyncProperty(method, start, word, rest, header, async (verb, a, b, c, extra) => {
      const text = await send(
        `${verb} ${a}${b}${c} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n${extra}\r\n\r\n`,
      );
      statuses.add(text.slice(9, 12));
      expect(text).not.toMatch(/secret|^HTTP\/1.1 5/);
    }),
    { seed: 3, numRuns: 400 },
  );
  expect(handler).not.toHaveBeenCalled();
  expect(statuses).toContain('403');
});
