import { inspect as show } from 'node:util';
import helmet from '@fastify/helmet';
import { Cors, createPlugin, createToken, Get, Group, injected, Logger } from 'tagliatelle';
import { Middleware, Provider, RateLimiter, Server, start, Task } from 'tagliatelle';
import { Metrics } from 'tagliatelle/metrics';
import { Queue } from 'tagliatelle/queue';
import { Redis } from 'tagliatelle/redis';
import { Static } from 'tagliatelle/static';
import { createTestApp } from 'tagliatelle/testing';
import { inspect } from '../../src/app/inspect';
import { startApp, startupError, until } from '../support/apps';
import { describeWithRedis, startRedis } from '../support/redis';
import { folderWith } from '../support/route-folder';

const from = (key) => injected('env', (env) => env[key]);
const Settings = ({ children, ...env }) => (
  <Provider name="env" useFactory={async () => env}>
    {children}
  </Provider>
);
const route = <Get path="/" handler={() => 'ok'} />;
const refusal = (children) => startupError(<Server>{children}</Server>);
const allowed = async (app, origin, url = '/') =>
  (await app.inject({ url, headers: { origin } })).headers['access-control-allow-origin'];

it('gives Cors and RateLimiter the value of the nearest singleton above', async () => {
  const Api = ({ prefix }) => (
    <Cors origin={[from('origin')]}>
      <RateLimiter max={from('max')}>
        <Group prefix={prefix}>{route}</Group>
      </RateLimiter>
    </Cors>
  );
  const app = await startApp(
    <Settings origin="https://a.test" max={2}>
      <Api prefix="/a" />
      <Settings origin="https://b.test" max={1}>
        <Api prefix="/b" />
      </Settings>
    </Settings>,
  );
  expect(await allowed(app, 'https://a.test', '/a')).toBe('https://a.test');
  expect(await allowed(app, 'https://a.test', '/b')).toBeUndefined();
  expect([(await app.inject('/a')).statusCode, (await app.inject('/b')).statusCode]).toEqual([
    200, 429,
  ]);
  expect(app.logs).toEqual([]);
});

it("reaches into a plugin's options, and copies only what holds it", async () => {
  const Helmet = createPlugin('helmet', helmet);
  const token = createToken<object>('thing');
  const [thing, plain, seen] = [{}, { deep: {} }, []];
  const Spy = createPlugin<{ whole; plain }>('spy', (_fastify, props) => void seen.push(props));
  const hsts = Object.freeze({ maxAge: from('age') });
  const app = await startApp(
    <Settings age={77}>
      <Provider token={token} useValue={thing}>
        <Spy whole={injected(token)} plain={plain} />
        <Helmet strictTransportSecurity={hsts}>{route}</Helmet>
      </Provider>
    </Settings>,
  );
  expect((await app.inject('/')).headers['strict-transport-security']).toMatch(/^max-age=77;/);
  expect(seen[0].whole).toBe(thing);
  expect(seen[0].plain).toBe(plain);
});

it('works for the props that an integration requires, or serves', async () => {
  const root = folderWith({ 'a.txt': 'A' });
  const app = await startApp(
    <Settings root={root} prefix="/files" path="/stats">
      <Static root={root} />
      <Static root={from('root')} prefix={from('prefix')} />
      <Metrics path={from('path')} />
      <Get path="/metrics" handler={() => 'mine'} />
    </Settings>,
  );
  expect((await app.inject('/files/a.txt')).body).toBe('A');
  expect((await app.inject('/metrics')).body).toBe('mine');
  expect((await app.inject('/stats')).body).toMatch(/# HELP/);
});

it('gives each app from one tree its own values, overrides too', async () => {
  const tree = (
    <Settings origin="https://a.test">
      <Cors origin={from('origin')}>{route}</Cors>
    </Settings>
  );
  const override = { origin: 'https://b.test' };
  const apps = await Promise.all([
    createTestApp(tree).compile(),
    createTestApp(tree).overrideProvider('env').useValue(override).compile(),
  ]);
  expect(await Promise.all(apps.map((app) => allowed(app, 'x')))).toEqual([
    'https://a.test',
    'https://b.test',
  ]);
  await Promise.all(apps.map((app) => app.close()));
});

it("sets a queue's concurrency", async () => {
  let [running, release] = [0, undefined];
  const held = new Promise((resolve) => (release = resolve));
  const app = await start(
    <Settings jobs={3}>
      <Queue name="q" concurrency={from('jobs')}>
        <Task name="wait" handler={() => (running++, held)} />
      </Queue>
    </Settings>,
    { work: true },
  );
  for (let count = 0; count < 4; count++) await app.get('queue').add('wait');
  await until(() => running >= 3);
  expect(running).toBe(3);
  release();
  await app.close();
});

describe('the checks', () => {
  it('call no provider and no pick, and still find the other mistakes of the tag', async () => {
    const [useFactory, pick] = [jest.fn(), jest.fn()];
    const tree = (more) => (
      <Server>
        <Provider name="env" useFactory={useFactory} inject={[]}>
          <Static root={injected('env', pick)} {...more} />
          <Redis url={injected('env', pick)}>{route}</Redis>
        </Provider>
      </Server>
    );
    expect((await inspect(tree({}))).faults).toEqual([]);
    expect((await inspect(tree({ prefx: '/a', prefix: 1 }))).faults).toHaveLength(2);
    expect([useFactory.mock.calls, pick.mock.calls]).toEqual([[], []]);
  });

  it.each([
    ['Cors', (children) => <Cors origin={injected('envs')}>{children}</Cors>],
    ['Redis', (children) => <Redis url={injected('envs')}>{children}</Redis>],
  ])('find a token that nothing above %s provides', async (_name, wrap) => {
    const error = await refusal(<Settings>{wrap(route)}</Settings>);
    expect(error.code).toBe('TAG_MISSING_PROVIDER');
    expect(error.message).toMatch(/"envs".*Did you mean "env"/s);
  });

  it('find a value that belongs to a request', async () => {
    const error = await refusal(
      <Middleware use={() => ({ user: 1 })} provides={['user']}>
        <Provider name="plan" scope="request" inject={['user']} useFactory={(user) => user}>
          <RateLimiter max={injected('plan')}>{route}</RateLimiter>
        </Provider>
      </Middleware>,
    );
    expect(error.message).toMatch(
      /TAG_SCOPE_MISMATCH: The prop "max" of RateLimiter comes from "plan"/,
    );
  });

  it.each([
    [<Logger level={from('a')}>{route}</Logger>, /"level" of <Logger>/],
    [<Group prefix={from('a')}>{route}</Group>, /"prefix" of <Group>/],
    [<Get path="/" config={{ a: [from('a')] }} handler={() => 1} />, /"config" of <Get>/],
    [<Provider name="b" useValue={from('a')} children={route} />, /a factory with `inject`/],
    [<RateLimiter store={from('a')}>{route}</RateLimiter>, /"store" of <RateLimiter>/],
    [<Queue name={from('a')}>{route}</Queue>, /"name" of <Queue>/],
  ])('say where it cannot work (%#)', async (tag, message) => {
    const error = await refusal(<Settings a="a">{tag}</Settings>);
    expect(error.message).toMatch(/injected\(\) cannot stand for/);
    expect(error.message).toMatch(message);
  });

  it('refuse to use it as text', () => {
    expect(() => `https://${from('host')}`).toThrow(/has no value yet/);
    expect(() => JSON.stringify({ host: from('host') })).toThrow(/has no value yet/);
  });
});

describe('a value that does not fit', () => {
  it.each([
    [
      <RateLimiter max={from('secret')}>{route}</RateLimiter>,
      /"max" of RateLimiter, from injected\("env"\), is a string/,
    ],
    [<Static root={__dirname} serve={from('secret')} />, /"serve" of Static/],
    [<Redis url={from('secret')}>{route}</Redis>, /"url" of <Redis> is not a Redis URL/],
    [
      <Cors origin={injected('env', (env) => env.no.such)}>{route}</Cors>,
      /injected\(\) for Cors threw/,
    ],
    [[<Metrics path={injected('env', () => '/')} />, route], /TAG_DUPLICATE_ROUTE/],
  ])('stops start-up, closes what was opened, and is not shown (%#)', async (tag, message) => {
    const dispose = jest.fn();
    const error = await refusal(
      <Provider name="env" useValue={{ secret: 'hunter2' }} dispose={dispose}>
        {tag}
      </Provider>,
    );
    expect(error.message).toMatch(message);
    expect(show(error)).not.toMatch(/hunter2/);
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  it('is warned of if it opens Cors to every origin', async () => {
    const cors = <Cors credentials origin={from('origin')} children={route} />;
    const warnings = async (origin) =>
      (await startApp(<Settings origin={origin}>{cors}</Settings>)).logs.map(({ msg }) => msg);
    expect(await warnings('https://a.test')).toEqual([]);
    expect(await warnings(undefined)).toEqual([
      expect.stringMatching(/injected\(\) gave undefined/),
    ]);
    expect(await warnings(true)).toEqual([expect.stringMatching(/together with credentials/)]);
  });
});

describeWithRedis('Redis', () => {
  const tree = (url) => (
    <Settings url={url}>
      <Redis url={from('url')}>
        <RateLimiter
          store="redis"
          max={injected('redis', ({ status }) => (status === 'ready' ? 1 : 0))}
        >
          {route}
        </RateLimiter>
      </Redis>
    </Settings>
  );

  it('connects to an injected url, and is closed with the app', async () => {
    const server = await startRedis();
    try {
      const app = await createTestApp(tree(server.url)).compile();
      const client = app.get('redis');
      expect([(await app.inject('/')).statusCode, (await app.inject('/')).statusCode]).toEqual([
        200, 429,
      ]);
      await app.close();
      await until(() => client.status === 'end');
    } finally {
      await server.stop();
    }
  });

  it('says that it has no address if the setting is missing', async () => {
    expect((await refusal(tree(undefined))).message).toMatch(/<Redis> has no address/);
  });
});
