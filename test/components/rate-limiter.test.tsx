import { createPlugin, Get, Interceptor, Middleware, Post, RateLimiter } from 'tagliatelle';
import { startApp } from '../support/apps';

const ok = () => 'ok';
const get = (path) => <Get path={path} handler={ok} />;

async function statuses(app, ...requests) {
  const seen = [];
  for (const request of requests) seen.push((await app.inject(request)).statusCode);
  return seen;
}

afterEach(() => jest.restoreAllMocks());

it('keeps one counter for each client over all of its routes, and no others', async () => {
  const Plugin = createPlugin('p', (fastify) => fastify.get('/p', ok));
  const app = await startApp([
    <RateLimiter max={3}>
      {get('/a')}
      {get('/b')}
      <Plugin />
    </RateLimiter>,
    <RateLimiter max={1}>{get('/sibling')}</RateLimiter>,
    get('/free'),
  ]);
  expect(await statuses(app, '/a', '/p', { method: 'HEAD', url: '/b' }, '/b/', '/p')).toEqual([
    200, 200, 200, 429, 429,
  ]);
  expect(
    await statuses(app, '/sibling', '/free', { url: '/a', remoteAddress: '10.0.0.2' }),
  ).toEqual([200, 200, 200]);
});

it('refuses with Retry-After until the window has passed', async () => {
  const app = await startApp(
    <RateLimiter max={1} timeWindow="30 seconds">
      {get('/')}
    </RateLimiter>,
  );
  const now = jest.spyOn(Date, 'now').mockReturnValue(1_000_000);
  await app.inject('/');
  now.mockReturnValue(1_010_000);
  const refused = await app.inject('/');
  expect([refused.json(), refused.headers['retry-after']]).toEqual([
    { error: 'Too Many Requests' },
    '20',
  ]);
  now.mockReturnValue(1_030_000);
  expect(await statuses(app, '/')).toEqual([200]);
});

it('admits exactly max of many concurrent requests', async () => {
  const app = await startApp(<RateLimiter max={10}>{get('/')}</RateLimiter>);
  const answers = await Promise.all(Array.from({ length: 40 }, () => app.inject('/')));
  expect(answers.filter(({ statusCode }) => statusCode === 200)).toHaveLength(10);
});

it('enforces nested limiters, whichever is the tighter', async () => {
  const app = await startApp(
    <RateLimiter max={3}>
      <RateLimiter max={1}>{get('/tight')}</RateLimiter>
      <RateLimiter max={50}>{get('/loose')}</RateLimiter>
    </RateLimiter>,
  );
  expect(await statuses(app, '/tight', '/tight', '/loose', '/loose')).toEqual([200, 429, 200, 429]);
});

it('keys on what a middleware above added', async () => {
  const app = await startApp(
    <Middleware use={({ query }) => (query.user ? { user: query.user } : (false as const))}>
      <RateLimiter max={1} key={({ user }) => user}>
        {get('/')}
      </RateLimiter>
    </Middleware>,
  );
  expect(await statuses(app, '/', '/?user=a', '/?user=b', '/?user=a', '/')).toEqual([
    403, 200, 200, 429, 403,
  ]);
});

it('counts a request with no key by its address, and fails closed on a key that is none', async () => {
  const app = await startApp([
    <RateLimiter max={1} key={({ query }) => query.k}>
      {get('/')}
    </RateLimiter>,
    <RateLimiter key={() => ({}) as string}>{get('/broken')}</RateLimiter>,
  ]);
  expect(await statuses(app, '/?k=127.0.0.1', '/', '/', '/broken')).toEqual([200, 200, 429, 500]);
});

it('counts before the body is read, unless a middleware stands above it', async () => {
  const limited = (path) => (
    <RateLimiter max={1}>
      <Post path={path} handler={ok} />
    </RateLimiter>
  );
  const app = await startApp([
    limited('/early'),
    <Middleware use={() => undefined}>{limited('/late')}</Middleware>,
  ]);
  const broken = (url) => ({
    method: 'POST',
    url,
    payload: '{',
    headers: { 'content-type': 'application/json' },
  });
  expect(await statuses(app, broken('/early'), broken('/early'))).toEqual([400, 429]);
  expect(await statuses(app, broken('/late'), broken('/late'))).toEqual([400, 400]);
});

it('believes X-Forwarded-For only with trustProxy', async () => {
  const via = (address) => ({ url: '/', headers: { 'x-forwarded-for': address } });
  const tree = <RateLimiter max={1}>{get('/')}</RateLimiter>;
  expect(await statuses(await startApp(tree), via('10.0.0.1'), via('10.0.0.2'))).toEqual([
    200, 429,
  ]);
  const proxied = await startApp(tree, { trustProxy: 1 });
  expect(
    await statuses(proxied, via('10.0.0.1'), via('10.0.0.2'), via('10.0.0.9, 10.0.0.2')),
  ).toEqual([200, 200, 429]);
});

it('refuses again when an interceptor above tries again, and counts a passing request once', async () => {
  const handler = jest.fn(ok).mockImplementationOnce(() => JSON.parse('{'));
  const app = await startApp(
    <Interceptor use={(_props, next) => next().catch(() => next())}>
      <RateLimiter max={2}>
        <Get path="/" handler={handler} />
      </RateLimiter>
    </Interceptor>,
  );
  expect(await statuses(app, '/', '/', '/', '/')).toEqual([200, 200, 429, 429]);
  expect(handler).toHaveBeenCalledTimes(3);
});
