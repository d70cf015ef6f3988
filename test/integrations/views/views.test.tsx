import fs from 'node:fs';
import path from 'node:path';
import dot from 'dot';
import ejs from 'ejs';
import { Eta } from 'eta';
import handlebars from 'handlebars';
import * as minifier from 'html-minifier-terser';
import mustache from 'mustache';
import nunjucks from 'nunjucks';
import pug from 'pug';
import {
  Get,
  Group,
  Headers,
  Interceptor,
  Middleware,
  Response,
  Server,
  Status,
} from 'tagliatelle';
import { View, Views } from 'tagliatelle/views';
import { inspect } from '../../../src/app/inspect';
import { startApp } from '../../support/apps';
import { folderOf } from '../static/folder';

dot.log = false;

const branch = (name: string) => ({
  [`${name}/page.ejs`]: `ejs ${name}`,
  [`${name}/page.pug`]: `| pug ${name}`,
  [`${name}/page.eta`]: `eta ${name}`,
  [`${name}/page.jst`]: `dot ${name}`,
  [`${name}/page.hbs`]: '{{> header}} {{shout "x"}}',
  [`${name}/header.hbs`]: `header ${name}`,
  [`${name}/only-${name}.njk`]: `nunjucks ${name}`,
});

const root = folderOf({
  ...branch('a'),
  ...branch('b'),
  'a/values.ejs': '<%= site %> <%= user %> <%= title %>',
  'a/main.ejs': '[<%- body %>]',
  'a/other.ejs': '(<%- body %>)',
  'a/including.ejs': '<%- include("page") %>!',
  'a/page.mustache': '{{> top}}!',
  'a/spaced.ejs': '<p>  a  </p>\n<!-- note -->',
  'a/broken.ejs': '<%= secretName.value %>',
  'a/changing.ejs': '',
});

const start = (tree, props = {}) => startApp(tree, { root, ...props });
const page = (url, props = {}) => (
  <Get path={url} handler={() => <View template="page" {...props} />} />
);
const bodies = async (app, ...urls) => {
  const all: string[] = [];
  for (const url of urls) all.push((await app.inject(url)).body);
  return all;
};

describe('rendering', () => {
  test("a render's layout takes the place of the global one", async () => {
    const app = await start([
      <Views engine={{ ejs }} root="a" layout="main" />,
      page('/global'),
      page('/own', { layout: 'other' }),
      page('/none', { layout: false }),
      <Get path="/method" handler={({ reply }) => reply.view('page')} />,
    ]);
    expect(await bodies(app, '/global', '/own', '/none', '/method')).toEqual([
      '[ejs a]',
      '(ejs a)',
      'ejs a',
      '[ejs a]',
    ]);
  });

  test('a layout that the engine cannot take is an error, not ignored', async () => {
    const app = await start([<Views engine={{ pug }} root="a" />, page('/', { layout: 'page' })]);
    expect((await app.inject('/')).statusCode).toBe(500);
    expect(app.logs[0].msg).toMatch(/the engine is pug/);
  });

  test('partials are included, from the template or from the options', async () => {
    const app = await start([
      <Views engine={{ ejs }} root="a">
        {page('/ejs', { template: 'including' })}
      </Views>,
      <Views engine={{ mustache }} root="a">
        {page('/mustache', { options: { partials: { top: 'header.hbs' } } })}
      </Views>,
    ]);
    expect(await bodies(app, '/ejs', '/mustache')).toEqual(['ejs a!', 'header a!']);
  });

  test('data wins over locals, and locals set above Views over defaultContext', async () => {
    const signIn = ({ reply, query }) => {
      if (query.user) Object.assign(reply.locals, { user: query.user, title: 'local' });
    };
    const app = await start(
      <Middleware use={signIn}>
        <Views engine={{ ejs }} root="a" defaultContext={{ site: 'S', user: 'guest', title: '' }}>
          {page('/', { template: 'values', data: { title: 'T' } })}
        </Views>
      </Middleware>,
    );
    expect(await bodies(app, '/?user=ada', '/')).toEqual(['S ada T', 'S guest T']);
  });

  test('HTML is minified, except on the excluded routes', async () => {
    const options = {
      useHtmlMinifier: minifier,
      htmlMinifierOptions: { collapseWhitespace: true, removeComments: true },
      pathsToExcludeHtmlMinifier: ['/plain'],
    };
    const app = await start([
      <Views engine={{ ejs }} root="a" options={options} />,
      page('/small', { template: 'spaced' }),
      page('/plain', { template: 'spaced' }),
    ]);
    expect(await bodies(app, '/small', '/plain')).toEqual([
      '<p>a</p>',
      '<p>  a  </p>\n<!-- note -->',
    ]);
  });

  test.each([
    [true, 'first'],
    [false, 'second'],
  ])(
    'with production=%s an edited template gives "%s" until the cache is cleared',
    async (production, seen) => {
      const write = (text) => fs.writeFileSync(path.join(root, 'a/changing.ejs'), text);
      const app = await start([
        <Views engine={{ ejs }} root="a" production={production} />,
        page('/', { template: 'changing' }),
      ]);
      write('first');
      await app.inject('/');
      write('second');
      expect(await bodies(app, '/')).toEqual([seen]);
      (app.view as unknown as { clearCache(): void }).clearCache();
      expect(await bodies(app, '/')).toEqual(['second']);
    },
  );

  test('the status, type and charset can be chosen', async () => {
    const feed = () => (
      <Response>
        <Status code={201} />
        <Headers headers={{ 'Content-Type': 'application/xml; charset=utf-8' }} />
        <View template="page" />
      </Response>
    );
    const app = await start([
      <Views engine={{ ejs }} root="a" charset="us-ascii" />,
      <Get path="/feed" handler={feed} />,
      page('/'),
    ]);
    const { statusCode, headers } = await app.inject('/feed');
    expect([statusCode, headers['content-type']]).toEqual([201, 'application/xml; charset=utf-8']);
    expect((await app.inject('/')).headers['content-type']).toBe('text/html; charset=us-ascii');
  });

  test('a template renders to a string outside a response too', async () => {
    const handler = async ({ reply }) => `${await reply.viewAsync('page')}?`;
    const app = await start([
      <Views engine={{ ejs }} root="a" />,
      <Get path="/" handler={handler} />,
    ]);
    expect(await bodies(app, '/')).toEqual(['ejs a?']);
    expect(await app.view('page')).toBe('ejs a');
  });

  test('nunjucks looks in several roots', async () => {
    const app = await start([
      <Views engine={{ nunjucks }} root={['a', 'b']} />,
      page('/', { template: 'only-b' }),
    ]);
    expect(await bodies(app, '/')).toEqual(['nunjucks b']);
  });

  test.each([{ template: '../b/page' }, { layout: '../b/page' }])(
    '%j cannot leave the root',
    async (props) => {
      const app = await start([<Views engine={{ ejs }} root="a" />, page('/', props)]);
      expect((await app.inject('/')).statusCode).toBe(500);
      expect(app.logs[0].msg).toMatch(/has "\.\." in its name/);
    },
  );
});

describe('in the tree', () => {
  test('the nearest Views wins, with or without children, and covers no other branch', async () => {
    const app = await start([
      <Views engine={{ ejs }} root="a" layout="main" production>
        {page('/outer')}
        <Views engine={{ ejs }} root="b" production>
          {page('/inner')}
        </Views>
        <Group>
          {page('/beside')}
          <Get path="/method" handler={({ reply }) => reply.view('page')} />
          <Views engine={{ pug }} root="b" />
        </Group>
      </Views>,
      page('/outside'),
    ]);
    expect(await bodies(app, '/outer', '/inner', '/beside', '/method')).toEqual([
      '[ejs a]',
      'ejs b',
      'pug b',
      'pug b',
    ]);
    expect((await app.inject('/outside')).statusCode).toBe(500);
    expect(app.logs[0].msg).toMatch(/no <Views> above/);
  });

  handlebars.registerHelper('shout', (text) => text.toUpperCase());
  const partials = { partials: { header: 'header.hbs' } };

  test.each([
    ['ejs', { ejs }, {}, 'ejs %'],
    ['eta', { eta: new Eta() }, {}, 'eta %'],
    ['doT', { dot }, {}, 'dot %'],
    ['handlebars', { handlebars }, partials, 'header % X'],
  ])(
    'branches and apps that share %s keep their own templates',
    async (_name, engine, options, text) => {
      const views = (dir) => (
        <Views engine={engine} root={dir} options={options} production>
          {page(`/${dir}`)}
        </Views>
      );
      const [a, b] = [text.replace('%', 'a'), text.replace('%', 'b')];
      const first = await start([views('a'), views('b')]);
      const second = await start(views('b'));
      expect(await bodies(first, '/a', '/b', '/a')).toEqual([a, b, a]);
      expect(await bodies(second, '/b')).toEqual([b]);
    },
  );

  test('an interceptor sees the HTML, and the error of a template', async () => {
    const rewrite = async (_props, next) => {
      const response = await next().catch((error) => ({
        status: 200,
        headers: {},
        body: error.name,
      }));
      return { ...response, body: response.body.toUpperCase() };
    };
    const app = await start(
      <Interceptor use={rewrite}>
        <Views engine={{ ejs }} root="a" />
        {page('/')}
        {page('/broken', { template: 'broken' })}
      </Interceptor>,
    );
    const { body, headers } = await app.inject('/');
    expect([body, headers['content-type']]).toEqual(['EJS A', 'text/html; charset=utf-8']);
    expect(await bodies(app, '/broken')).toEqual(['REFERENCEERROR']);
  });

  test("onError gets a template's error, and can render a page for it and for a 404", async () => {
    const app = await start(
      [
        <Views engine={{ ejs }} root="a" />,
        page('/tag', { template: 'broken' }),
        <Get path="/method" handler={({ reply }) => reply.view('broken')} />,
      ],
      { onError: (error) => <View template="main" data={{ body: error.name }} /> },
    );
    const responses = await Promise.all(['/tag', '/method', '/none'].map((url) => app.inject(url)));
    expect(responses.map(({ statusCode, body }) => [statusCode, body])).toEqual([
      [500, '[ReferenceError]'],
      [500, '[ReferenceError]'],
      [404, '[HttpError]'],
    ]);
  });

  test.each([
    ['reply.view', ({ reply }) => void reply.view('page'), 'ejs a'],
    ['an awaited reply.view', async ({ reply }) => void (await reply.view('page')), 'ejs a'],
    ['a renamed method', ({ reply }) => void reply.mobile('page'), 'pug a'],
    ['<View>', () => <View template="page" />, 'ejs a'],
    [
      'a broken template',
      ({ reply }) => void reply.view('broken'),
      '{"error":"Internal Server Error"}',
    ],
  ])('a middleware that uses %s halts, with the Views above it', async (_name, guard, body) => {
    const handler = jest.fn(() => 'secret');
    const app = await start([
      <Views engine={{ pug }} root="a" propertyName="mobile" />,
      <Views engine={{ ejs }} root="a" />,
      <Middleware use={guard}>
        <Views engine={{ ejs }} root="b">
          <Get path="/" handler={handler} />
        </Views>
      </Middleware>,
    ]);
    expect(await bodies(app, '/')).toEqual([body]);
    expect(handler).not.toHaveBeenCalled();
  });

  test('an interceptor renders with the Views above it after next() too', async () => {
    const replace = async (_props, next) => (await next(), (<View template="page" />));
    const app = await start([
      <Views engine={{ ejs }} root="a" />,
      <Interceptor use={replace}>
        <Views engine={{ ejs }} root="b">
          {page('/')}
        </Views>
      </Interceptor>,
    ]);
    expect(await bodies(app, '/')).toEqual(['ejs a']);
  });
});

describe('start-up checks', () => {
  const faultsIn = async (tree) => (await inspect(<Server root={root}>{tree}</Server>)).faults;

  test.each([
    [{ engine: undefined }, 'TAG_INVALID_PROP', /"engine"/],
    [{ engine: ejs }, 'TAG_INVALID_PROP', /"engine"/],
    [{ engine: { ejs, pug } }, 'TAG_INVALID_PROP', /"engine"/],
    [{ engine: { 'art-template': {} } }, 'TAG_INVALID_PROP', /"engine"/],
    [{ root: 'nowhere' }, 'TAG_FOLDER_NOT_FOUND', /"nowhere"/],
    [{ root: ['a', 'b'] }, 'TAG_INVALID_PROP', /Only nunjucks/],
    [{ layout: 'layouts/main' }, 'TAG_INVALID_PROP', /does not exist/],
    [{ engine: { pug }, layout: 'page' }, 'TAG_INVALID_PROP', /the engine is pug/],
    [{ layuot: 'main' }, 'TAG_INVALID_PROP', /no prop "layuot"/],
  ])('bad props are found (%#)', async (props, code, summary) => {
    expect(
      await faultsIn(<Views engine={{ ejs }} root="a" {...(props as object)} />),
    ).toMatchObject([{ code, summary: expect.stringMatching(summary) }]);
  });

  test('two self-closing tags in one scope are a mistake', async () => {
    const tree = [<Views engine={{ ejs }} root="a" />, <Views engine={{ pug }} root="b" />];
    expect(await faultsIn(tree)).toMatchObject([{ summary: expect.stringMatching(/Two <Views>/) }]);
  });
});
