import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import {
  createApp,
  createPlugin,
  Get,
  Group,
  h,
  Middleware,
  Routes,
  Server,
  TagliatelleError,
} from 'tagliatelle';
import { startApp, startTree, startupError } from '../support/apps';
import { folderWith } from '../support/route-folder';

const echo = (name: string) =>
  `exports.GET = ({ params, trail }) => ({ file: '${name}', params, trail });`;
const echoing = (...names: string[]) => Object.fromEntries(names.map((name) => [name, echo(name)]));
const config = (body: string) =>
  `const t = require('tagliatelle'); exports.default = ({ children }) => ${body};`;
const marking = (mark: string) =>
  config(
    `t.h(t.Middleware, { use: ({ trail = [] }) => ({ trail: [...trail, '${mark}'] }) }, children)`,
  );
const denying = config('t.h(t.Middleware, { use: () => false }, children)');
const deny = () => false as const;

const serve = (files, prefix?: string) =>
  startApp(<Routes dir={folderWith(files)} prefix={prefix} />);

describe('file names', () => {
  const files = echoing(
    'index.js',
    'posts/index.js',
    'posts/new.js',
    'posts/[id].js',
    'users/[user-id]/posts.js',
    'docs/[...path].js',
    'wiki/[[...page]].js',
    '(admin)/stats.js',
    'a:b.js',
    'feed.xml.js',
    'città 100%.js',
  );

  it.each([
    ['/', 'index.js', {}],
    ['/posts', 'posts/index.js', {}],
    ['/posts/', 'posts/index.js', {}],
    ['/posts/new', 'posts/new.js', {}],
    ['/posts/a%20b/', 'posts/[id].js', { id: 'a b' }],
    [`/posts/${'x'.repeat(500)}`, 'posts/[id].js', { id: 'x'.repeat(500) }],
    ['/users/7/posts', 'users/[user-id]/posts.js', { 'user-id': '7' }],
    ['/docs/a/b/', 'docs/[...path].js', { path: 'a/b' }],
    ['/wiki', 'wiki/[[...page]].js', { page: '' }],
    ['/wiki/a/b', 'wiki/[[...page]].js', { page: 'a/b' }],
    ['/stats', '(admin)/stats.js', {}],
    ['/a:b', 'a:b.js', {}],
    ['/feed.xml', 'feed.xml.js', {}],
    [encodeURI('/città 100%'), 'città 100%.js', {}],
  ])('serve %s from %s', async (url, file, params) => {
    expect((await (await serve(files)).inject(url)).json()).toEqual({ file, params });
  });

  it.each(['/docs', '/docs/', '/docs//', '/admin/stats', '/index'])(
    'leave %s a 404',
    async (url) => {
      expect((await (await serve(files)).inject(url)).statusCode).toBe(404);
    },
  );

  it('need a segment for a catch-all at the root, unless it is optional', async () => {
    expect((await (await serve(echoing('[...all].js'))).inject('/')).statusCode).toBe(404);
    const optional = await serve(echoing('[[...all]].js'));
    expect((await optional.inject('/')).json().params).toEqual({ all: '' });
  });

  it.each(['/posts', 'posts', '/posts/'])('put the index at the prefix %s', async (prefix) => {
    const app = await serve(echoing('index.js'), prefix);
    expect((await app.inject('/posts')).statusCode).toBe(200);
    expect((await app.inject('/posts/')).statusCode).toBe(200);
  });

  it('that are not routes are never imported', async () => {
    const names = ['_lib.js', '_lib/a.js', '.hidden.js', '.git/a.js', 'a.test.js', 'a.spec.tsx'];
    names.push('a.d.ts', 'a.d.mts', 'a.js.map', '__tests__/a.js', 'notes.md', 'node_modules/a.js');
    const traps = Object.fromEntries(names.map((name) => [name, 'throw new Error("imported");']));
    expect((await (await serve({ ...traps, ...echoing('a.js') })).inject('/a')).statusCode).toBe(
      200,
    );
  });

  it('of any spelling give a route that answers or a start-up error that names the file', async () => {
    const piece = fc.constantFrom(
      ...'a b-c [ ] [[ ]] ... ( ) : * ? # % %41 é . ; + & index $1 __proto__'.split(' '),
      ' ',
    );
    const name = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(''));
    const whole = fc.constantFrom(
      '[id]',
      '[a-b]',
      '[...rest]',
      '[[...rest]]',
      '(group)',
      '[__proto__]',
    );
    const names = fc.array(fc.oneof(name, whole), { minLength: 1, maxLength: 3 });
    let served = 0;
    await fc.assert(
      fc.asyncProperty(names, async (parts) => {
        fc.pre(parts.every((part) => !/^[._]/.test(part)));
        const dir = folderWith({ [`${parts.join('/')}.js`]: 'exports.GET = () => "hit";' });
        const app = await createApp(h(Server, null, <Routes dir={dir} />)).catch((error) => error);
        if (app instanceof TagliatelleError) return void expect(app.file).toContain(dir);
        const last = parts.length - 1;
        const segments = parts
          .filter((part, index) => (index === last ? part !== 'index' : !/^\(.+\)$/.test(part)))
          .map((part) => (part.startsWith('[') ? 'x' : encodeURI(part)));
        expect((await app.inject(`/${segments.join('/')}`)).body).toBe('hit');
        served++;
        await app.close();
      }),
      { seed: 20, numRuns: 120 },
    );
    expect(served).toBeGreaterThan(20);
  });
});

describe('a route file', () => {
  it('serves each method that it exports, and HEAD from GET unless it has its own', async () => {
    const methods = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'] as const;
    const handlers = methods.map(
      (m) => `exports.${m} = ({ reply }) => { reply.header('x-by', '${m}') };`,
    );
    const app = await serve({ 'all.js': handlers.join('\n'), 'get.js': handlers[0] });
    for (const method of methods) {
      expect((await app.inject({ method, url: '/all' })).headers['x-by']).toBe(method);
    }
    expect((await app.inject({ method: 'HEAD', url: '/get' })).headers['x-by']).toBe('GET');
  });

  it('runs its middleware in order after the configs, then its schema', async () => {
    const app = await serve({
      '_config.js': marking('config'),
      'other.js': echo('other'),
      'a.tsx': `
        const mark = (name: string) => ({ trail }: any) => ({ trail: [...trail, name] });
        export const middleware = [mark('one'), mark('two')];
        export const GET_SCHEMA = { querystring: { type: 'object', required: ['q'] } };
        export const GET = ({ trail }: any) => trail;
        export const options = { unrelated: true }, postSchema = {};`,
    });
    expect((await app.inject('/a?q=1')).json()).toEqual(['config', 'one', 'two']);
    expect((await app.inject('/a')).statusCode).toBe(400);
    expect((await app.inject('/other')).json().trail).toEqual(['config']);
  });
});

describe('a _config', () => {
  it('wraps its folder and those below, and no sibling', async () => {
    const app = await serve({
      ...echoing('top.js', 'a/index.js', 'a/b/c/deep.js', 'ab.js', '(g)/grouped.js'),
      '_config.js': marking('root'),
      'a/_config.js': marking('a'),
      'a/b/_config.js': marking('b'),
      '(g)/_config.js': marking('g'),
    });
    const trails = ['/top', '/a', '/a/b/c/deep', '/ab', '/grouped'].map(async (url) =>
      (await app.inject(url)).json().trail.join(),
    );
    expect(await Promise.all(trails)).toEqual(['root', 'root,a', 'root,a,b', 'root', 'root,g']);
  });

  it("may hold any tag, at its folder's URL", async () => {
    const app = await serve({
      'a/x.js': 'exports.GET = ({ word }) => word;',
      'a/_config.js': config(`t.h(t.Provider, { name: 'word', useValue: 'hi' },
        t.h(t.Get, { path: '/inline', handler: ({ word }) => word }),
        t.h(t.Group, { prefix: '/v1' }, children))`),
    });
    expect([(await app.inject('/a/inline')).body, (await app.inject('/a/v1/x')).body]).toEqual([
      'hi',
      'hi',
    ]);
  });

  it('just above a mounted folder does not apply, and earns a warning', async () => {
    const dir = folderWith({ '_config.js': denying, ...echoing('api/a.js') });
    const app = await startApp(<Routes dir={path.join(dir, 'api')} />);
    expect((await app.inject('/a')).statusCode).toBe(200);
    expect(app.logs).toMatchObject([
      { level: 40, msg: expect.stringContaining('_config.js does not apply') },
    ]);
  });
});

describe('.well-known', () => {
  const files = echoing('.well-known/security.txt.js');
  const url = '/.well-known/security.txt';

  it('is routed, beneath the configs above it', async () => {
    const app = await serve({ ...files, '_config.js': marking('root') });
    expect((await app.inject(url)).json()).toMatchObject({ trail: ['root'] });
  });

  it('yields to a tag that mounts it, and keeps that one guarded', async () => {
    const dir = folderWith(files);
    const app = await startApp([
      <Routes dir={dir} prefix="/api" />,
      <Middleware use={deny}>
        <Routes dir={path.join(dir, '.well-known')} prefix="/.well-known" />
      </Middleware>,
    ]);
    const answers = [await app.inject(url), await app.inject(`/api${url}`)];
    expect(answers.map(({ statusCode }) => statusCode)).toEqual([403, 404]);
    expect(app.logs).toEqual([]);
  });

  it('yields to an inline route of the same URL, with a warning', async () => {
    const app = await startApp([
      <Routes dir={folderWith(files)} />,
      <Get path={url} handler={() => 'inline'} />,
    ]);
    expect((await app.inject(url)).body).toBe('inline');
    expect(app.logs).toMatchObject([{ msg: expect.stringContaining('is not served') }]);
  });
});

describe('a guard that would never run', () => {
  it('is warned of once, however many tags come across it', async () => {
    const files = echoing('a/x.js', 'b/x.js', 'a/_guard.js');
    const dir = folderWith({ '_config.js': denying, ...files });
    const app = await startApp(
      ['a', 'b', 'a'].map((name, at) => <Routes dir={path.join(dir, name)} prefix={`/${at}`} />),
    );
    expect(app.logs).toHaveLength(2);
  });

  it.each([
    '_middleware.ts',
    'admin/_middlewares.js',
    '_midleware.js',
    '_guard.tsx',
    '_auth.guard.js',
    '_requireAuth.js',
    '_layout.js',
    '_hooks.js',
    '.middleware.js',
    '_config.admin.js',
    '_confg/index.js',
    '_Config/index.js',
    '_config/main.js',
    '_middleware/index.js',
  ])('%s is told what to write', async (name) => {
    const { logs } = await serve({ ...echoing('a.js'), [name]: denying });
    expect(logs).toMatchObject([{ msg: expect.stringMatching(/_config\.tsx, write: export/) }]);
    expect(logs[0].msg).toContain(name.replace(/\/(index|main)\.js/, ''));
  });

  it('is not seen in helpers, data or tests', async () => {
    const quiet = ['_lib.js', '_path.js', '_author.js', '_config.json', '_guard.test.js'];
    const { logs } = await serve({
      ...Object.fromEntries([...quiet, '.jest.config.js', '_auth/key.pem'].map((at) => [at, ''])),
      '_middleware.js': '',
      '_guards/admin.js': '',
      'a/b.js': `require('../_middleware.js'); require('../_guards/admin'); ${echo('b')}`,
    });
    expect(logs).toEqual([]);
  });

  it('is not excused by an import of its namesake', async () => {
    const { logs } = await serve({
      '_guard.js': '',
      'admin/_guard.js': '',
      'a.js': `require('./_guard'); ${echo('a')}`,
    });
    expect(logs).toMatchObject([{ msg: expect.stringContaining('admin/_guard.js') }]);
  });
});

describe('start-up names the file', () => {
  const a = echoing('a.js');
  it.each([
    ['_config.js', 'TAG_LOAD_FAILED', { ...a, '_config.js': 'throw new Error("boom")' }],
    ['_config.js', 'TAG_LOAD_FAILED', { ...a, '_config.js': 'throw undefined' }],
    ['_config.js', 'TAG_LOAD_FAILED', { ...a, '_config.js': 'require("./missing")' }],
    ['a.js', 'TAG_LOAD_FAILED', { 'a.js': 'exports.GET = (' }],
    ['_config.js', 'TAG_COMPONENT_FAILED', { ...a, '_config.js': config('missing()') }],
    ['_config/index.js', 'TAG_INVALID_FILE_NAME', { ...a, '_config/index.js': denying }],
    ['_config.js', 'TAG_INVALID_CONFIG', { ...a, '_config.js': '' }],
    ['_config.js', 'TAG_INVALID_CONFIG', { ...a, '_config.js': config('null') }],
    ['_config.js', 'TAG_INVALID_CONFIG', { ...a, '_config.cjs': denying, '_config.js': denying }],
    [
      '_config.js',
      'TAG_INVALID_CONFIG',
      { ...a, '_config.js': config('[children, t.h(t.Routes, { dir: __dirname })]') },
    ],
    [
      '_config.js',
      'TAG_COVERS_NOTHING',
      { ...a, '_config.js': config('[t.h(t.Middleware, { use() {} }), children]') },
    ],
    [
      '_config.js',
      'TAG_INVALID_EXPORT',
      { ...a, '_config.js': `${config('children')} exports.middleware = () => false;` },
    ],
    ['_Config.js', 'TAG_INVALID_FILE_NAME', { ...a, '_Config.js': denying }],
    ['_confg.js', 'TAG_INVALID_FILE_NAME', { ...a, '_confg.js': denying }],
    ['config.js', 'TAG_NO_HANDLER', { ...a, 'config.js': denying }],
    ['a.js', 'TAG_NO_HANDLER', { 'a.js': 'exports.helper = 1;' }],
    ['[id.js', 'TAG_INVALID_FILE_NAME', echoing('[id.js')],
    ['[...a]/b.js', 'TAG_INVALID_ROUTE', echoing('[...a]/b.js')],
    [
      'admin.js',
      'TAG_OUTSIDE_CONFIG',
      { ...echoing('admin.js', 'admin/a.js'), 'admin/_config.js': denying },
    ],
    ...[
      'get',
      'Post',
      'middlewares',
      'Middleware',
      'guard',
      'GET_MIDDLEWARES',
      'GET_SHEMA',
      'get_schema',
    ].map((name) => [
      'a.js',
      'TAG_INVALID_EXPORT',
      { 'a.js': `${echo('a')} exports.${name} = () => false;` },
    ]),
    ...[
      'middleware = undefined',
      'middleware = [() => {}, null]',
      'POST = {}',
      'POST_SCHEMA = {}',
      'GET_SCHEMA = undefined',
    ].map((code) => ['a.js', 'TAG_INVALID_EXPORT', { 'a.js': `${echo('a')} exports.${code};` }]),
  ])('%s for %s (%#)', async (file, code, files) => {
    const dir = folderWith(files as Record<string, string>);
    const error = await startupError(h(Server, null, <Routes dir={dir} />));
    expect([error.code, error.file]).toEqual([code, path.join(dir, file as string)]);
    expect(error.message).toContain(file);
  });

  it('and the other one, for two routes at one URL', async () => {
    const dir = folderWith(echoing('a/[id].js', '(group)/a/[name]/index.js'));
    const { code, message } = await startupError(h(Server, null, <Routes dir={dir} />));
    expect(code).toBe('TAG_DUPLICATE_ROUTE');
    expect(message).toContain('a/[id].js');
    expect(message).toContain('[name]/index.js');
  });

  it('of a link that leads in a circle', async () => {
    const dir = folderWith(a);
    fs.symlinkSync(dir, path.join(dir, 'loop'), 'junction');
    expect((await startupError(h(Server, null, <Routes dir={dir} />))).file).toBe(
      path.join(dir, 'loop'),
    );
  });
});

describe('a mounted folder inside another', () => {
  const tree = (outer, inner) => (
    <Server>
      {outer}
      <Middleware use={deny}>
        <Routes dir={inner} prefix="/private" />
      </Middleware>
    </Server>
  );

  it('is refused when the outer has fewer guards, also through a link', async () => {
    const dir = folderWith(echoing('a.js', 'admin/secret.js'));
    const linking = folderWith({});
    fs.symlinkSync(path.join(dir, 'admin'), path.join(linking, 'link'), 'junction');
    for (const outer of [dir, linking]) {
      const error = await startupError(tree(<Routes dir={outer} />, path.join(dir, 'admin')));
      expect(error.code).toBe('TAG_UNGUARDED_FOLDER');
      expect(error.message).toMatch(/secret\.js.*without Middleware\(deny\)/s);
    }
  });

  it('is refused when a plugin beside the inner one may be its guard', async () => {
    const dir = folderWith(echoing('a.js', 'admin/secret.js'));
    const BasicAuth = createPlugin('BasicAuth', () => undefined);
    const inner = h(
      Group,
      { prefix: '/private' },
      <BasicAuth />,
      <Routes dir={path.join(dir, 'admin')} />,
    );
    const error = await startupError(h(Server, null, <Routes dir={dir} />, inner));
    expect(error.message).toMatch(/TAG_UNGUARDED_FOLDER.*without BasicAuth/s);
  });

  it('is fine when the outer has the same guards, or does not serve it', async () => {
    const dir = folderWith(echoing('a.js', 'admin/secret.js', '_private/secret.js'));
    const guarded = h(Middleware, { use: deny }, <Routes dir={dir} />);
    const same = await startTree(tree(guarded, path.join(dir, 'admin')));
    const hidden = await startTree(tree(<Routes dir={dir} />, path.join(dir, '_private')));
    expect((await same.inject('/admin/secret')).statusCode).toBe(403);
    expect((await hidden.inject('/private/secret')).statusCode).toBe(403);
  });
});

describe('dir', () => {
  it('is resolved against root, or the working directory, and may be a URL', async () => {
    const root = folderWith(echoing('routes/a.js'));
    const routes = path.join(root, 'routes');
    for (const [props, dir] of [
      [{ root }, './routes'],
      [{ root: pathToFileURL(root) }, 'routes'],
      [{}, pathToFileURL(routes)],
      [{}, path.relative(process.cwd(), routes)],
    ] as const) {
      expect((await (await startApp(<Routes dir={dir} />, props)).inject('/a')).statusCode).toBe(
        200,
      );
    }
  });

  it('says where it was looked for when it is missing', async () => {
    const root = folderWith({});
    const error = await startupError(h(Server, { root }, <Routes dir="./routs" />));
    expect(error.code).toBe('TAG_FOLDER_NOT_FOUND');
    expect(error.message).toContain(path.join(root, 'routs'));
  });
});
