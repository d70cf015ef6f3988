import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { Cors, Get, Group, Interceptor, Middleware, Post, RateLimiter } from 'tagliatelle';
import { Static } from 'tagliatelle/static';
import { startApp } from '../../support/apps';
import { folderOf } from './folder';

const root = folderOf({
  'public/index.html': 'home',
  'public/app.js': '0123456789',
  'public/app.js.gz': gzipSync('0123456789'),
  'public/about.html': 'about',
  'public/é 100%.txt': 'odd name',
  'public/.env': 'hidden',
  'public/.git/config': 'hidden',
  'public/docs/index.html': 'docs',
  'public/docs/start.html': 'start',
  'public/files/a.txt': 'a',
  'public/files/.b': 'hidden',
  'public/files/sub/c.txt': 'c',
  'theme/app.js': 'theme',
  'theme/theme.css': 'css',
  'private/report.txt': 'report',
  'private/index.html': 'private home',
});

const start = (tree) => startApp(tree, { root });
const bodies = (app, ...urls) => Promise.all(urls.map(async (url) => (await app.inject(url)).body));
const NOT_FOUND = '{"error":"Not Found"}';
const signedIn = ({ headers }) => (headers.authorization ? undefined : false);

describe('serving', () => {
  test('sends files with their type, and a JSON 404 for the rest', async () => {
    const app = await start(<Static root="public" />);
    const found = await app.inject('/app.js');
    expect([found.statusCode, found.body]).toEqual([200, '0123456789']);
    expect(found.headers['content-type']).toMatch(/javascript/);
    expect(await bodies(app, encodeURI('/é 100%.txt'), '/no.js')).toEqual(['odd name', NOT_FOUND]);
    const head = await app.inject({ method: 'HEAD', url: '/app.js' });
    expect([head.body, head.headers['content-length']]).toEqual(['', '10']);
    expect(app.logs).toEqual([]);
  });

  test.each([
    ['/assets', <Static root="public" prefix="/assets" />],
    ['/assets', <Static root="public" prefix="assets/" />],
    ['/assets', <Static root="public" prefix="/assets" wildcard={false} />],
    [
      '/v1',
      <Group prefix="/v1">
        <Static root="public" />
      </Group>,
    ],
    [
      '/acme/assets',
      <Group prefix="/:org-id">
        <Static root="public" prefix="/assets" />
      </Group>,
    ],
  ])('serves index files at %s, with or without a slash (%#)', async (base, tree) => {
    const app = await start(tree);
    const urls = ['', '/', '/docs', '/docs/', '/about.html'].map((rest) => base + rest);
    expect(await bodies(app, ...urls)).toEqual(['home', 'home', 'docs', 'docs', 'about']);
  });

  test('takes other index names, and none', async () => {
    const app = await start([
      <Static root="public" prefix="/a" index="start.html" />,
      <Static root="public" prefix="/b" index={false} />,
    ]);
    expect(await bodies(app, '/a/docs/', '/a/docs')).toEqual(['start', 'start']);
    expect((await app.inject('/b/docs/')).statusCode).toBe(403);
  });

  test('redirects a folder to its slash when asked, keeping the query', async () => {
    const app = await start(<Static root="public" prefix="/site" redirect />);
    expect((await app.inject('/site?x=1')).headers.location).toBe('/site/?x=1');
    expect((await app.inject('/site/docs')).headers.location).toBe('/site/docs/');
    expect(await bodies(app, '/site/', '/site/docs/')).toEqual(['home', 'docs']);
  });

  test('starts with redirect and a route for each file', async () => {
    const app = await start(<Static root="public" prefix="/site" redirect wildcard={false} />);
    expect(await bodies(app, '/site/', '/site/docs/')).toEqual(['home', 'docs']);
  });

  test('tries several roots in order, given as paths or URLs', async () => {
    const app = await start(<Static root={[pathToFileURL(path.join(root, 'theme')), 'public']} />);
    expect(await bodies(app, '/app.js', '/about.html', '/')).toEqual(['theme', 'about', 'home']);
  });

  test('answers ranges and conditional requests', async () => {
    const app = await start(<Static root="public" />);
    const get = (headers) => app.inject({ url: '/app.js', headers });
    const part = await get({ range: 'bytes=2-4' });
    expect([part.statusCode, part.body]).toEqual([206, '234']);
    expect(part.headers['content-range']).toBe('bytes 2-4/10');
    expect((await get({ range: 'bytes=50-' })).statusCode).toBe(416);
    expect((await get({ 'if-none-match': part.headers.etag })).statusCode).toBe(304);
  });

  test("passes the plugin's options on", async () => {
    const app = await start(
      <Static
        root="public"
        maxAge="1h"
        immutable
        etag={false}
        preCompressed
        extensions={['html']}
        allowedPath={(name) => !name.startsWith('/docs')}
        setHeaders={(reply, file) => void reply.header('x-file', path.basename(file))}
      />,
    );
    const { headers } = await app.inject({
      url: '/app.js',
      headers: { 'accept-encoding': 'gzip' },
    });
    expect(headers).toMatchObject({
      'cache-control': 'public, max-age=3600, immutable',
      'content-encoding': 'gzip',
      'x-file': 'app.js.gz',
    });
    expect(headers.etag).toBeUndefined();
    expect(await bodies(app, '/about', '/docs/start.html')).toEqual(['about', NOT_FOUND]);
  });

  test('hides dotfiles unless they are allowed', async () => {
    const app = await start([
      <Static root="public" />,
      <Static root="public" prefix="/all" dotfiles="allow" />,
    ]);
    expect(await bodies(app, '/.env', '/%2eenv', '/.git/config', '/all/.env')).toEqual([
      NOT_FOUND,
      NOT_FOUND,
      NOT_FOUND,
      'hidden',
    ]);
  });

  test('lists a folder as JSON, without its dotfiles', async () => {
    const app = await start(<Static root="public/files" prefix="/f" index={false} list />);
    for (const url of ['/f', '/f/', '/f/?format=html']) {
      expect((await app.inject(url)).json()).toEqual({ dirs: ['sub'], files: ['a.txt'] });
    }
    expect((await app.inject('/f/sub')).json()).toEqual({ dirs: [], files: ['c.txt'] });
    expect(app.logs).toEqual([]);
  });

  test("a list's links hold the whole prefix", async () => {
    const render = (_dirs, files) => files.map(({ href }) => href).join();
    const app = await start(
      <Group prefix="/v1">
        <Static root="public/files" prefix="/f" index={false} list={{ format: 'html', render }} />
      </Group>,
    );
    expect(await bodies(app, '/v1/f/', '/v1/f/sub/')).toEqual(['/v1/f/a.txt', '/v1/f/sub/c.txt']);
  });
});

describe('in the tree', () => {
  test('a route wins over a file, also at the prefix itself', async () => {
    const app = await start([
      <Static root="public" prefix="/site" />,
      <Get path="/site" handler={() => 'route'} />,
      <Get path="/site/app.js" handler={() => 'route'} />,
    ]);
    expect(await bodies(app, '/site', '/site/app.js')).toEqual(['route', 'route']);
  });

  test('a guard covers files, indexes and misses, and no other branch', async () => {
    const app = await start([
      <Static root="public" />,
      <Middleware use={signedIn}>
        <Static root="private" prefix="/private" spa />
      </Middleware>,
    ]);
    for (const url of ['/private', '/private/', '/private/report.txt', '/private/nothing']) {
      for (const method of ['GET', 'HEAD'] as const) {
        const response = await app.inject({ method, url, headers: { accept: 'text/html' } });
        expect(response.statusCode).toBe(403);
      }
    }
    const allowed = await app.inject({
      url: '/private/report.txt',
      headers: { authorization: 'x' },
    });
    expect(allowed.body).toBe('report');
    expect(await bodies(app, '/about.html')).toEqual(['about']);
  });

  test('a self-closing guard covers a Static that is written before it', async () => {
    const app = await start([<Static root="public" />, <Middleware use={signedIn} />]);
    expect((await app.inject('/app.js')).statusCode).toBe(403);
    expect((await app.inject({ url: '/', headers: { authorization: 'x' } })).body).toBe('home');
  });

  test('Cors, a limiter and an interceptor above it each act once on a request', async () => {
    const seen: number[] = [];
    const record = async (_props, next) => {
      const response = await next().catch((error) => {
        seen.push(error.status);
        throw error;
      });
      seen.push(response.status);
      return response;
    };
    const app = await start(
      <Cors origin="https://a.example">
        <RateLimiter max={2}>
          <Interceptor use={record}>
            <Static root="public" spa />
          </Interceptor>
        </RateLimiter>
      </Cors>,
    );
    const headers = { origin: 'https://a.example', accept: 'text/html' };
    const page = await app.inject({ url: '/a/page', headers });
    expect([page.body, page.headers['access-control-allow-origin']]).toEqual([
      'home',
      headers.origin,
    ]);
    expect((await app.inject('/no.js')).statusCode).toBe(404);
    expect((await app.inject('/app.js')).statusCode).toBe(429);
    await app.close();
    expect(seen).toEqual([200, 404]);
  });

  test('two apps keep their own roots', async () => {
    const apps = await Promise.all(['public', 'theme'].map((dir) => start(<Static root={dir} />)));
    expect(await bodies(apps[0], '/app.js')).toEqual(['0123456789']);
    expect(await bodies(apps[1], '/app.js')).toEqual(['theme']);
  });
});

describe('spa', () => {
  const navigate = (app, url, method = 'GET') =>
    app.inject({ method, url, headers: { accept: 'text/html,application/xml;q=0.9,*/*;q=0.8' } });
  const site = (spa: Parameters<typeof Static>[0]['spa'] = true) =>
    start([
      <Static root="public" spa={spa} maxAge="1y" />,
      <Get path="/api/users" handler={() => []} />,
      <Post path="/login" handler={() => 'in'} />,
      <Group prefix="/v2">
        <Get path="/users" handler={() => []} />
      </Group>,
    ]);

  test.each(['/settings', '/a/b/?tab=x.js', '/users/ada.lovelace', '/login', '/apiary', '/files'])(
    'a navigation to %s gets the page',
    async (url) => {
      const { statusCode, body, headers } = await navigate(await site(), url);
      expect([statusCode, body]).toEqual([200, 'home']);
      expect(headers).toMatchObject({ 'cache-control': 'no-cache', vary: 'Accept' });
    },
  );

  test.each(['/missing.js', '/img/logo.PNG', '/.env', '/api/nothing', '/api', '/v2/nothing'])(
    'a navigation to %s stays a JSON 404',
    async (url) => {
      const { statusCode, body } = await navigate(await site(), url);
      expect([statusCode, body]).toEqual([404, NOT_FOUND]);
    },
  );

  test('a request that is no navigation stays a JSON 404', async () => {
    const app = await site();
    for (const accept of ['*/*', 'application/json', 'text/html;q=0, */*']) {
      expect((await app.inject({ url: '/settings', headers: { accept } })).body).toBe(NOT_FOUND);
    }
    expect((await navigate(app, '/settings', 'POST')).body).toBe(NOT_FOUND);
  });

  test('files keep their cache headers', async () => {
    const { body, headers } = await navigate(await site(), '/about.html');
    expect([body, headers['cache-control']]).toEqual(['about', 'public, max-age=31536000']);
  });

  test('the page and the excluded prefixes can be chosen', async () => {
    const app = await site({ index: 'docs/start.html', exclude: ['/rpc/'] });
    expect((await navigate(app, '/v2/nothing')).body).toBe('start');
    expect((await navigate(app, '/rpc/nothing')).body).toBe(NOT_FOUND);
  });

  test('a page that is missing is a 404', async () => {
    const app = await start(<Static root="theme" spa />);
    expect((await navigate(app, '/settings')).body).toBe(NOT_FOUND);
  });

  test('siblings each serve their own page, and a plain one serves none', async () => {
    const app = await start([
      <Static root="public" spa />,
      <Static root="private" prefix="/admin" spa />,
      <Static root="theme" prefix="/theme" />,
    ]);
    const pages = await Promise.all(
      ['/x', '/admin/x', '/theme/x'].map((url) => navigate(app, url)),
    );
    expect(pages.map(({ body }) => body)).toEqual(['home', 'private home', NOT_FOUND]);
  });
});

describe('an async callback', () => {
  test.each([
    ['refuses', async () => false],
    ['rejects', () => Promise.reject(new Error('no'))],
  ])('as allowedPath serves no file when it %s', async (_name, allowedPath) => {
    const app = await start(<Static root="public" allowedPath={allowedPath as never} />);
    expect((await app.inject('/app.js')).statusCode).toBe(500);
    expect(app.logs).toMatchObject([{ msg: expect.stringContaining('allowedPath') }]);
  });

  test('as setHeaders has its rejection logged', async () => {
    const app = await start(
      <Static root="public" spa setHeaders={() => Promise.reject(new Error('no'))} />,
    );
    expect(await bodies(app, '/app.js')).toEqual(['0123456789']);
    expect(app.logs).toMatchObject([{ err: { message: 'no' } }]);
  });
});
