import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import helmet from '@fastify/helmet';
import ejs from 'ejs';
import fp from 'fastify-plugin';
import { Cors, createPlugin, Get, Group, h, Post, RateLimiter, Server } from 'tagliatelle';
import { Static } from 'tagliatelle/static';
import { Swagger } from 'tagliatelle/swagger';
import { Throttle } from 'tagliatelle/throttle';
import { Views } from 'tagliatelle/views';
import { startApp, startupError } from '../../support/apps';

const Plugin = createPlugin<{ setUp }>('test', (fastify, { setUp }) => setUp(fastify));
const Helmet = createPlugin('Helmet', helmet);
const route = <Post path="/" handler={({ body }) => [body]} />;
const json = (payload, headers = {}) => ({
  method: 'POST' as const,
  url: '/',
  headers: { 'content-type': 'application/json', origin: 'https://a.test', ...headers },
  payload,
});

describe('a refusal that comes before the body is read', () => {
  const refusing = <RateLimiter max={0}>{route}</RateLimiter>;
  const failing = () => Promise.reject(new Error('No list of origins.'));

  it.each([
    ['a 429', 429, [<Helmet />, <RateLimiter max={0} />, route]],
    ['a 429 inside it', 429, <Helmet>{refusing}</Helmet>],
    ["an inner limiter's 429", 429, [<RateLimiter name="outer" />, <Helmet />, refusing]],
    ['a 405', 405, [<Helmet />, <Get path="/" handler={() => 1} />]],
    ["a Cors function's failure", 500, [<Helmet />, <Cors origin={failing} />, route]],
  ])('has the headers of a helmet above: %s', async (_what, status, tree) => {
    const { statusCode, headers } = await (await startApp(tree)).inject(json('{'));
    expect([statusCode, headers['x-content-type-options']]).toEqual([status, 'nosniff']);
  });

  it('runs no hook of a plugin beneath the limiter, or elsewhere', async () => {
    const hook = jest.fn(async () => undefined);
    const setUp = (f) => f.addHook('onRequest', hook).addHook('preParsing', hook);
    const app = await startApp(
      <RateLimiter name="outer">
        <Plugin setUp={setUp}>{null}</Plugin>
        <RateLimiter max={0}>
          <Plugin setUp={setUp}>{route}</Plugin>
        </RateLimiter>
      </RateLimiter>,
    );
    expect([(await app.inject(json('1'))).statusCode, hook.mock.calls]).toEqual([429, []]);
  });
});

it("answers 405 where a plugin's routes differ only in a constraint and a parameter's name", async () => {
  const on = (host) => ({ constraints: { host } });
  const setUp = (f) => f.get('/:a', on('a.test'), () => 'a').get('/:b', on('b.test'), () => 'b');
  const app = await startApp(<Plugin setUp={setUp} />);
  expect((await app.inject({ method: 'PUT', url: '/1' })).statusCode).toBe(405);
});

describe('bodies', () => {
  it("still reads forms for the tree's routes beside a catch-all parser", async () => {
    const all = (f) => f.addContentTypeParser('*', { parseAs: 'string' }, async (_r, body) => body);
    const app = await startApp([<Plugin setUp={all} />, route]);
    const send = async (type) => (await app.inject(json('a=1', { 'content-type': type }))).json();
    expect(await send('application/x-www-form-urlencoded')).toEqual([{ a: '1' }]);
    expect(await send('text/csv')).toEqual(['a=1']);
  });

  it('inflates a body that a hook has only passed on', async () => {
    const relay = async (_request, _reply, payload) => payload.pipe(new PassThrough());
    const app = await startApp([<Plugin setUp={(f) => f.addHook('preParsing', relay)} />, route]);
    const response = await app.inject(json(gzipSync('1'), { 'content-encoding': 'gzip' }));
    expect(response.json()).toEqual([1]);
  });

  it('inflates once a body that is as long as its gzip', async () => {
    const value = Array.from({ length: 60 }, (_, n) => `"${'a'.repeat(n)}"`).find(
      (each) => gzipSync(each).length === each.length,
    );
    const app = await startApp([h(createPlugin('Compress', compress), null), route]);
    const response = await app.inject(json(gzipSync(value), { 'content-encoding': 'gzip' }));
    expect(response.body).toBe(`[${value}]`);
  });
});

describe('createPlugin takes a plugin', () => {
  const stamp = (f, { value }) =>
    void f.addHook('onRequest', async (_request, reply) => void reply.header('x-stamp', value));
  const later = (f, options, done) => void setImmediate(() => done(stamp(f, options)));

  it.each([
    ['that calls back', fp((f, options, done) => later(f, options, done))],
    ['that is async', fp(async (f, options) => stamp(f, options as never))],
    ['that is bare, and calls back', later],
    ['that is a function of config', (f, _props, { prefix }) => stamp(f, { value: `${prefix}1` })],
  ])('%s', async (_form, plugin) => {
    const Tag = createPlugin<{ value: string }>('Stamp', plugin as never);
    const app = await startApp([<Tag value="1">{route}</Tag>, <Get path="/" handler={() => 1} />]);
    expect((await app.inject(json('1'))).headers['x-stamp']).toBe('1');
    expect((await app.inject('/')).headers['x-stamp']).toBeUndefined();
  });

  it('and stops start-up with the error that it calls back with', async () => {
    const Tag = createPlugin(
      'Broken',
      fp((_f, _options, done) => done(new Error('No key.'))),
    );
    const error = await startupError(h(Server, null, <Tag />));
    expect([error.code, error.message]).toEqual([
      'TAG_PLUGIN_FAILED',
      expect.stringContaining('No key.'),
    ]);
  });
});

describe.each([
  ['@fastify/view', Views, { engine: { ejs }, root: __dirname }],
  ['@fastify/static', Static, { serve: false }],
  ['@fastify/throttle', Throttle, {}],
  ['@fastify/swagger', Swagger, {}],
  ['@fastify/cors', Cors, {}],
])('a plugin that depends on %s', (name, Tag, props) => {
  const dependent = fp(async (f) => void f.get('/p', () => 'ok'), { dependencies: [name] });
  const plugin = <Plugin setUp={(f) => f.register(dependent)} />;
  const tag = (...children) => h(Tag as never, props, ...children);

  it.each([
    ['beneath', () => tag(plugin)],
    ['after', () => [tag(), plugin]],
    ['before', () => [plugin, tag()]],
  ])('starts %s its tag', async (_where, tree) => {
    expect((await (await startApp(tree())).inject('/p')).body).toBe('ok');
  });

  it('does not start where the tag does not cover it', async () => {
    const error = await startupError(
      h(Server, null, <Group prefix="/a">{tag(route)}</Group>, plugin),
    );
    expect(error.message).toContain(name);
  });
});
