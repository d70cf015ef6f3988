import { Body, Cors, createPlugin, DB, Get, Group, h, Interceptor, Logger } from 'tagliatelle';
import { Middleware, Post, Provider, RateLimiter, Server } from 'tagliatelle';
import { startApp, startTree, startupError } from '../support/apps';

const ok = () => 'ok';
const deny = () => false as const;
const route = <Get path="/" handler={ok} />;
const Auth = ({ children = undefined }) => <Middleware use={deny}>{children}</Middleware>;
const Plugin = createPlugin('plugin', () => undefined);

describe('components', () => {
  it('keeps both layers of a wrapper', async () => {
    const Guarded = ({ children }) => (
      <Logger level="silent">
        <Middleware use={deny}>{children}</Middleware>
      </Logger>
    );
    const app = await startApp(<Guarded>{route}</Guarded>);
    expect((await app.inject('/')).statusCode).toBe(403);
  });

  it('takes async components, arrays, sets, null, booleans and bare children', async () => {
    const Pass = ({ children }) => children;
    const Late = async ({ path }) => <Get path={path} handler={ok} />;
    const app = await startApp(
      <Pass>
        {[[<Late path="/a" />], null, true, false, '']}
        <>{new Set([<Late path="/b" />])}</>
      </Pass>,
    );
    expect([(await app.inject('/a')).body, (await app.inject('/b')).body]).toEqual(['ok', 'ok']);
  });

  it('nests 20,000 components and 2,000 layers deep', async () => {
    const Deep = ({ left, children }) =>
      left ? <Deep left={left - 1}>{children}</Deep> : children;
    let tree = <Get path="/" handler={({ count }) => ({ count })} />;
    for (let i = 0; i < 2000; i++) {
      tree = <Middleware use={({ count = 0 }) => ({ count: count + 1 })}>{tree}</Middleware>;
    }
    const app = await startApp(<Deep left={20_000}>{tree}</Deep>);
    expect((await app.inject('/')).json()).toEqual({ count: 2000 });
  });

  it('reports a component that renders itself for ever', async () => {
    const Again = () => <Again />;
    const error = await startupError(h(Server, null, <Again />));
    expect(error.message).toContain('nested without end');
  });

  it.each([
    ['throws', (cause) => () => JSON.parse('', () => cause) && cause],
    ['rejects', (cause) => () => Promise.reject(cause)],
  ])('stops when a component %s', async (_how, make) => {
    const error = await startupError(h(Server, null, h(make(new Error('no config'))), route));
    expect(error.code).toBe('TAG_COMPONENT_FAILED');
    expect(error.cause).toHaveProperty('message');
  });

  it('joins prefixes, with or without their slashes', async () => {
    const app = await startApp(
      <Group prefix="api/">
        <Group prefix="/:tenant-id/">
          <Get path="" handler={({ params }) => params} />
        </Group>
      </Group>,
    );
    expect((await app.inject('/api/7')).json()).toEqual({ 'tenant-id': '7' });
  });
});

describe('a self-closing tag', () => {
  it('covers the whole server from directly under it, in source order', async () => {
    const app = await startTree(
      <Server>
        <Get path="/" handler={({ trail, db }) => ({ trail, db })} />
        <DB provider={() => 'first'} />
        <Middleware use={({ db }) => ({ trail: [db] })} />
        <>
          <DB provider={() => 'second'} />
        </>
        <Middleware use={({ trail, db }) => ({ trail: [...trail, db] })} />
      </Server>,
    );
    expect((await app.inject('/')).json()).toEqual({ trail: ['first', 'second'], db: 'second' });
  });

  const covers = [
    <Logger />,
    <Cors />,
    <RateLimiter />,
    <DB provider={ok} />,
    <Provider name="a" useValue={1} />,
    <Middleware use={deny} />,
    <Interceptor use={deny} />,
    <Auth />,
    <Auth>{undefined}</Auth>,
  ];
  it.each(covers.map((tag) => [tag.type['name'], tag]))(
    '%s is an error anywhere else',
    async (_name, tag) => {
      const error = await startupError(h(Server, null, h(Group, { prefix: '/x' }, tag, route)));
      expect(error.code).toBe('TAG_COVERS_NOTHING');
      expect(error.path).toMatch(/^Server > Group\(\/x\) > \w+/);
      expect([error.file, error.line]).toEqual([__filename, expect.any(Number)]);
    },
  );

  it.each([
    ['alone', Auth],
    ['around a group', ({ children }) => h(Auth, null, h(Group, null, children))],
    ['around a plugin', ({ children }) => h(Auth, null, h(Plugin, null, children))],
    ['around a fragment', ({ children }) => h(Auth, null, <>{children}</>)],
  ])('that is a guard component (%s) guards its siblings under Server', async (_shape, Guard) => {
    const app = await startTree(h(Server, null, h(Guard), route));
    expect((await app.inject('/')).statusCode).toBe(403);
  });

  it('is an error when it is the inner layer of a wrapper', async () => {
    const Both = ({ children }) => h(Cors, null, h(Auth, null, children));
    expect((await startupError(h(Server, null, h(Both), route))).code).toBe('TAG_COVERS_NOTHING');
  });

  it.each([[false], [null], [[]]])('differs from children that are %j', async (children) => {
    const off = <Middleware use={deny}>{children}</Middleware>;
    const app = await startTree(h(Server, null, off, h(Group, null, off, route)));
    expect((await app.inject('/')).statusCode).toBe(200);
  });
});

describe('start-up refuses', () => {
  it.each([
    ['a response tag', <Body data={1} />, 'TAG_INVALID_CHILD', '<Body> is part of a response'],
    ['an HTML tag', h('div'), 'TAG_INVALID_CHILD', '<div> is an HTML tag'],
    ['stray text', 'oops', 'TAG_INVALID_CHILD', 'the text "oops"'],
    ['a stray number', 0, 'TAG_INVALID_CHILD', 'the text "0"'],
    ['an uncalled component', Auth, 'TAG_INVALID_CHILD', '<Auth />'],
    ['an undefined tag', h(undefined), 'TAG_INVALID_CHILD', 'Check its import'],
    ['a lookalike element', { type: 'Get', props: {} }, 'TAG_INVALID_CHILD', 'jsxImportSource'],
    [
      'children of a route',
      h(Get, route.props, <Auth>{null}</Auth>),
      'TAG_INVALID_CHILD',
      'no children',
    ],
    ['a second Server', <Server />, 'TAG_INVALID_ROOT', 'one <Server>'],
    ['a missing prop', h(Get, { path: '/' }), 'TAG_INVALID_PROP', 'needs the prop "handler"'],
    [
      'an undefined guard',
      h(Middleware, { use: undefined }, route),
      'TAG_INVALID_PROP',
      'circular import',
    ],
    ['a list of guards', h(Middleware, { use: [deny] }, route), 'TAG_INVALID_PROP', 'is an array'],
    [
      'a guard as a route prop',
      h(Get, { ...route.props, middleware: deny }),
      'TAG_INVALID_PROP',
      'no prop "middleware"',
    ],
    [
      'a misspelt prop',
      h(Group, { prefx: '/a' }, route),
      'TAG_INVALID_PROP',
      'Did you mean "prefix"?',
    ],
    ['a bad window', h(RateLimiter, { timeWindow: 'soon' }, route), 'TAG_INVALID_PROP', '"soon"'],
    ['a bad maximum', h(RateLimiter, { max: NaN }, route), 'TAG_INVALID_PROP', 'is NaN'],
    ['a bad level', h(Logger, { level: 'loud' }, route), 'TAG_INVALID_PROP', '"loud"'],
    [
      'a class with no use',
      h(Middleware, { use: class Gate {} }, route),
      'TAG_INVALID_PROP',
      'no use method',
    ],
    [
      'a wildcard in the middle',
      <Get path="/*/x" handler={ok} />,
      'TAG_INVALID_ROUTE',
      'must come last',
    ],
    ['a query in a path', <Get path="/a?b=1" handler={ok} />, 'TAG_INVALID_ROUTE', 'no query'],
    ['a repeated parameter', <Get path="/:id/:id" handler={ok} />, 'TAG_INVALID_ROUTE', '"id"'],
    [
      'a body on GET',
      <Get path="/" handler={ok} schema={{ body: {} }} />,
      'TAG_INVALID_SCHEMA',
      'no body',
    ],
    [
      'a bad response schema',
      <Post path="/" handler={ok} schema={{ response: { 200: { type: 'x' } } }} />,
      'TAG_INVALID_SCHEMA',
      'Post(/)',
    ],
  ])('%s', async (_what, child, code, text) => {
    const error = await startupError(h(Server, null, child));
    expect(error.code).toBe(code);
    expect(error.message).toContain(text);
  });

  it.each([
    ['no Server', route],
    ['nothing', null],
    ['a guard beside Server', [<Auth />, <Server>{route}</Server>]],
    ['a guard around Server', h(Auth, null, <Server>{route}</Server>)],
  ])('a root that is %s', async (_what, tree) => {
    expect((await startupError(tree)).code).toBe('TAG_INVALID_ROOT');
  });

  it.each([
    ['/a/:id', '/a/:name/'],
    ['/a/:user-id', '/a/:id'],
    ['/a', '/a/:id?'],
    ['/a/*', '/a/*rest'],
  ])('%s beside %s, naming both', async (first, second) => {
    const routes = [first, second].map((path) => <Get path={path} handler={ok} />);
    const error = await startupError(<Server>{routes}</Server>);
    expect(error.code).toBe('TAG_DUPLICATE_ROUTE');
    expect(error.message).toContain(`Get(${first})`);
    expect(error.message).toContain(`Get(${second})`);
  });

  it('with every fault at once, before any provider or plugin runs', async () => {
    const called = jest.fn();
    const Spy = createPlugin('spy', called);
    const error = await startupError(
      h(Server, null, <DB provider={called} />, <Spy />, h('p'), route, route),
    );
    expect(error.faults.map(({ code }) => code)).toEqual([
      'TAG_INVALID_CHILD',
      'TAG_DUPLICATE_ROUTE',
    ]);
    expect(called).not.toHaveBeenCalled();
  });
});

it("accepts the router's own patterns in inline paths", async () => {
  const paths = [
    '/n/:id(^\\d+$)',
    '/n/:word',
    '/range/:from-:to',
    '/file/:name.:ext',
    '/all/*',
    '/a::b',
  ];
  const app = await startApp(
    paths.map((path) => <Get path={path} handler={({ params }) => params} />),
  );
  const urls = ['/n/1', '/n/x', '/range/1-2', '/file/a.b', '/all/x/y', '/a:b'];
  expect(await Promise.all(urls.map(async (url) => (await app.inject(url)).json()))).toEqual([
    { id: '1' },
    { word: 'x' },
    { from: '1', to: '2' },
    { name: 'a', ext: 'b' },
    { '*': 'x/y' },
    {},
  ]);
});

it('gives `db` the nearest database, and `dbs` every named one above', async () => {
  const show = ({ db, dbs }) => ({ db, dbs });
  const app = await startApp(
    <DB name="main" provider={async () => 'M'}>
      <DB name="logs" provider={() => 'L'}>
        <DB provider={() => 'unnamed'}>
          <Get path="/inner" handler={show} />
        </DB>
      </DB>
      <Get path="/outer" handler={show} />
    </DB>,
  );
  expect((await app.inject('/inner')).json()).toEqual({
    db: 'unnamed',
    dbs: { main: 'M', logs: 'L' },
  });
  expect((await app.inject('/outer')).json()).toEqual({ db: 'M', dbs: { main: 'M' } });
});

it("gives routes their groups' schema keys, the nearest first, and responses by status", async () => {
  const only = (name) => ({ type: 'object', properties: { [name]: {} } });
  const needs = (name) => ({ type: 'object', required: [name] });
  const handler = ({ reply, query }) => (reply.code(Number(query.status ?? 200)), { a: 1, b: 2 });
  const app = await startApp([
    <Group schema={{ querystring: needs('q'), response: { 200: only('a'), 201: only('a') } }}>
      <Get path="/plain" handler={handler} />
      <Group schema={{ response: { 201: only('b') } }}>
        <Get path="/own" handler={handler} schema={{ querystring: needs('status') }} />
      </Group>
    </Group>,
    <Get path="/outside" handler={handler} />,
  ]);
  const urls = ['/plain?q', '/own?status=200', '/own?status=201', '/outside'];
  const bodies = await Promise.all(urls.map(async (url) => (await app.inject(url)).json()));
  expect(bodies).toEqual([{ a: 1 }, { a: 1 }, { b: 2 }, { a: 1, b: 2 }]);
  expect((await app.inject('/plain')).statusCode).toBe(400);
});
