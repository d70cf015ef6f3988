import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { Redis as Client } from 'ioredis';
import { Get, Provider, RateLimiter, Routes, Server, type TagliatelleNode } from 'tagliatelle';
import { Redis } from 'tagliatelle/redis';
import { createTestApp } from 'tagliatelle/testing';
import { startApp, startupError, until } from '../../support/apps';
import { Project } from '../../support/packed';
import { describeWithRedis, startRedis, type RedisServer } from '../../support/redis';

type LimiterProps = Parameters<typeof RateLimiter>[0];

const route = (path = '/') => <Get path={path} handler={() => 'ok'} />;

// Long enough that a busy machine is not taken for an outage.
const Limit = (props: LimiterProps) => (
  <RateLimiter store="redis" storeTimeout={20_000} {...props} />
);

async function statuses(app: FastifyInstance, ...urls: string[]) {
  const found: number[] = [];
  for (const url of urls) found.push((await app.inject(url)).statusCode);
  return found;
}

/** Sends requests until one is counted, and gives how many the limit has left. */
async function remainingOnceCounted(app: FastifyInstance) {
  for (;;) {
    const remaining = (await app.inject('/')).headers['x-ratelimit-remaining'];
    if (remaining !== undefined) return Number(remaining);
    await sleep(20);
  }
}

it('refuses a store that is not an ioredis client', async () => {
  const error = await startupError(
    <Server>
      <Provider name="redis" useValue={{}} />
      <Limit>{route()}</Limit>
    </Server>,
  );
  expect(error.message).toContain('is not an ioredis client');
});

it('counts in memory when a test takes an optional store away', async () => {
  const app = await createTestApp(
    <Redis url={undefined}>
      <Limit store={{ token: 'redis', optional: true }} max={1} children={route()} />
    </Redis>,
  )
    .overrideProvider('redis')
    .useValue(undefined)
    .compile();

  expect(await statuses(app.fastify, '/', '/')).toEqual([200, 429]);
  await app.close();
});

describeWithRedis('<RateLimiter store>', () => {
  let redis: RedisServer;
  beforeEach(async () => (redis = await startRedis()));
  afterEach(() => redis.stop());

  const start = (children: TagliatelleNode, props = {}) =>
    startApp(
      <Redis url={redis.url} retryStrategy={() => 20} {...props}>
        {children}
      </Redis>,
    );

  it('keeps separate counters for nested limiters and for identical siblings', async () => {
    const app = await start(
      <Limit max={5}>
        <Limit max={1}>{route('/a')}</Limit>
        <Limit max={1}>{route('/b')}</Limit>
        {route('/c')}
      </Limit>,
    );

    expect(await statuses(app, '/a', '/a', '/b', '/b', '/c', '/c')).toEqual([
      200, 429, 200, 429, 200, 429,
    ]);
  });

  it('shares a named counter between different trees', async () => {
    const login = <Limit name="login" max={2} children={route()} />;
    const [first, second] = [await start(login), await start(<Limit>{login}</Limit>)];

    expect(await statuses(first, '/')).toEqual([200]);
    expect(await statuses(second, '/', '/')).toEqual([200, 429]);
  });

  it('shares a counter between copies of an app that lie in different folders', async () => {
    const found: number[] = [];
    for (const copy of [new Project(), new Project()]) {
      copy.write({
        '_config.js': 'module.exports = { __esModule: true, default: globalThis.SharedLimit };',
        'index.js': "exports.GET = () => 'ok';",
      });
      Object.assign(globalThis, { SharedLimit: (props: object) => <Limit max={1} {...props} /> });
      found.push(...(await statuses(await start(<Routes dir={copy.dir} />), '/')));
      await copy.remove();
    }

    expect(found).toEqual([200, 429]);
  });

  it('uses an optional store where there is one, and memory where there is none', async () => {
    const limiter = <Limit store={{ token: 'redis', optional: true }} max={1} children={route()} />;

    expect(await statuses(await start(limiter), '/')).toEqual([200]);
    expect(await statuses(await start(limiter), '/')).toEqual([429]);
    expect(await statuses(await startApp(limiter), '/', '/')).toEqual([200, 429]);
  });

  it("stores a key's digest, and lets it expire", async () => {
    const app = await start(<Limit name="api" key={() => 's3cret'} children={route()} />);
    await app.inject('/');

    const client = new Client(redis.url);
    const keys = await client.keys('*');
    const ttl = await client.pttl(keys[0]!);
    client.disconnect();
    expect(keys).toEqual([expect.stringMatching(/^tagliatelle:limit:api:[\w-]{43}$/)]);
    expect(ttl).toBeGreaterThan(0);
  });

  it('counts the first request on a lazy connection', async () => {
    const app = await start(<Limit max={1}>{route()}</Limit>, { lazyConnect: true });
    expect(await statuses(app, '/', '/')).toEqual([200, 429]);
  });

  describe.each([
    ['allow', 200, 'allowed'],
    [undefined, 503, 'denied'],
  ] as const)('with onStoreError=%s', (onStoreError, status, decision) => {
    const limiter = <Limit storeTimeout={1000} onStoreError={onStoreError} children={route()} />;
    const many = Array<string>(30).fill('/');

    it('decides while Redis is down, logs that once, and replays no count', async () => {
      const app = await start(limiter);
      await redis.stop();
      await until(() => app.logs.length);

      expect(await statuses(app, ...many)).toEqual(many.map(() => status));
      await redis.restart();

      expect(await remainingOnceCounted(app)).toBe(99);
      expect(app.logs.map(({ msg }) => msg)).toEqual([
        expect.stringMatching(/connection to Redis .* failed/),
        expect.stringContaining(`requests are ${decision}`),
        expect.stringMatching(/connection to Redis .* is back/),
        expect.stringContaining('works again'),
      ]);
    });

    it('decides while Redis hangs, and sends it nothing after the first late count', async () => {
      const app = await start(limiter);
      redis.pause();

      expect(await statuses(app, ...many)).toEqual(many.map(() => status));
      redis.resume();

      expect(await remainingOnceCounted(app)).toBeGreaterThanOrEqual(98);
      expect(app.logs[0]).toMatchObject({ reason: 'The store gave no answer in 1000 ms' });
    });

    it('starts without Redis when lazy, and counts once it is there', async () => {
      await redis.stop();
      const app = await start(limiter, { lazyConnect: true });

      expect(await statuses(app, ...many)).toEqual(many.map(() => status));
      await redis.restart();

      expect(await remainingOnceCounted(app)).toBe(99);
    });
  });

  it('replaces a connection that the network has silently dropped', async () => {
    const sockets: Socket[] = [];
    const network = createServer((near) => {
      const far = connect(redis.port, '127.0.0.1');
      sockets.push(near, far);
      for (const socket of [near, far]) socket.on('error', () => undefined);
      near.pipe(far).pipe(near);
    }).listen(0, '127.0.0.1');
    await once(network, 'listening');
    const url = `redis://127.0.0.1:${(network.address() as AddressInfo).port}`;
    const app = await start(<Limit storeTimeout={1000}>{route()}</Limit>, { url });

    sockets[0]?.unpipe();
    const refused = await app.inject('/');
    const remaining = await remainingOnceCounted(app);
    await app.close();
    for (const socket of sockets) socket.destroy();
    network.close();

    expect([refused.statusCode, refused.headers['retry-after']]).toEqual([503, '1']);
    expect(remaining).toBe(99);
  });
});
