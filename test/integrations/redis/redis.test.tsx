import { inspect } from 'node:util';
import { Redis as Client } from 'ioredis';
import { Get, injected, Provider, RateLimiter, Server, type HandlerProps } from 'tagliatelle';
import { Redis } from 'tagliatelle/redis';
import { createTestApp } from 'tagliatelle/testing';
import { startApp, startupError, until } from '../../support/apps';
import { describeWithRedis, startRedis, type RedisServer } from '../../support/redis';

async function provided(props) {
  let client!: Client;
  const app = await startApp(
    <Redis {...props}>
      <Get path="/" handler={({ redis }: HandlerProps) => void (client = redis)} />
    </Redis>,
  );
  await app.inject('/');
  return { app, client };
}

const refusal = (props) => startupError(<Server children={<Redis {...props} />} />);

describe('<Redis>', () => {
  it('can be overridden, and then needs no address', async () => {
    const app = await createTestApp(
      <Redis url={undefined}>
        <Get path="/" handler={({ redis }: HandlerProps) => redis.get('key')} />
      </Redis>,
    )
      .overrideProvider('redis')
      .useValue({ get: () => 'stand-in' })
      .compile();

    expect((await app.inject('/')).body).toBe('stand-in');
    await app.close();
  });

  it.each([undefined, ''])('provides nothing for the url %j when it is optional', async (url) => {
    const app = await startApp(
      <Provider name="settings" useValue={{ url }}>
        <Redis url={injected('settings', (settings) => settings.url)} optional>
          <RateLimiter max={1} store={{ token: 'redis', optional: true }}>
            <Get path="/" handler={({ redis }: HandlerProps) => typeof redis} />
          </RateLimiter>
        </Redis>
      </Provider>,
    );
    expect((await app.inject('/')).body).toBe('undefined');
    expect((await app.inject('/')).statusCode).toBe(429);
    await app.close();
  });

  it('does not take a bad address for none when it is optional', async () => {
    expect((await refusal({ url: 'nonsense', optional: true })).message).toContain(
      'not a Redis URL',
    );
  });

  it.each([{}, { url: undefined }, { url: '' }])('guesses no address for %j', async (props) => {
    expect((await refusal(props)).message).toContain('has no address');
  });

  it.each([
    'http://user:s3cret@127.0.0.1:1',
    'REDISS://user:s3cret@127.0.0.1:1',
    'redis://user:s3cret@127.0.0.1:port',
    'redis://user:s3cret%@127.0.0.1:1',
    'redis://127.0.0.1:1/s3cret@127.0.0.1',
    'redis://127.0.0.1:1#s3cret@127.0.0.1',
  ])('refuses %s without quoting it', async (url) => {
    const error = await refusal({ url });
    expect(error.code).toBe('TAG_INVALID_PROP');
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain('s3cret');
  });

  it('is asked for by a limiter that has none above it', async () => {
    const error = await startupError(<Server children={<RateLimiter store="redis" />} />);
    expect(error.fix).toContain('<Redis>');
  });
});

describeWithRedis('<Redis> with a server', () => {
  let redis: RedisServer;
  beforeEach(async () => (redis = await startRedis()));
  afterEach(() => redis.stop());

  it("provides a connected client with ioredis's options, and lets commands finish on close", async () => {
    const { app, client } = await provided({ url: `${redis.url}/2`, keyPrefix: 'app:' });
    expect(client.status).toBe('ready');
    void client.set('key', 'value');
    await app.close();
    await until(() => client.status === 'end');

    const other = await provided({ host: '127.0.0.1', port: redis.port, db: 2 });
    expect(await other.client.get('app:key')).toBe('value');
  });

  it('keeps named clients apart, and `redis` is the nearest', async () => {
    const handler = ({ cache, queue, redis }: HandlerProps) =>
      [cache, queue, redis].map((client: Client) => client.options.db);
    const app = await startApp(
      <Redis name="cache" url={`${redis.url}/1`}>
        <Redis namespace="queue" url={`${redis.url}/2`}>
          <Get path="/" handler={handler} />
        </Redis>
      </Redis>,
    );

    expect((await app.inject('/')).json()).toEqual([1, 2, 2]);
  });

  it('closes a client of your own only with closeClient', async () => {
    const client = new Client(redis.url);
    const first = await provided({ client });
    expect(first.client).toBe(client);
    await first.app.close();
    expect(await client.ping()).toBe('PONG');

    await (await provided({ client, closeClient: true })).app.close();
    await expect(client.ping()).rejects.toThrow('closed');
  });

  it.each([
    ['is down', () => redis.stop(), /ECONNREFUSED/],
    ['hangs', () => redis.pause(), /not ready in 1000 ms/],
    ['refuses the password', () => undefined, /WRONGPASS/],
  ])('stops start-up when Redis %s, and shows no password', async (_how, upset, reason) => {
    await upset();
    const url = `redis://someone:s3cret@127.0.0.1:${redis.port}`;

    const error = await refusal({ url, connectTimeout: 1000 });

    expect(error.message).toContain(`Cannot connect to Redis at 127.0.0.1:${redis.port}`);
    expect(error.message).toMatch(reason);
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain('s3cret');
  });

  it('logs a refused password once, without showing it', async () => {
    const url = `redis://someone:s3cret@127.0.0.1:${redis.port}`;
    let attempts = 0;
    const retryStrategy = () => (attempts++, 5);
    const { app, client } = await provided({ url, lazyConnect: true, retryStrategy });

    await expect(client.get('key')).rejects.toThrow();
    await until(() => attempts > 5);

    expect(app.logs).toMatchObject([{ msg: expect.stringContaining('WRONGPASS') }]);
    expect(JSON.stringify(app.logs)).not.toContain('s3cret');
  });

  it.each([
    ['is down', () => redis.stop()],
    ['hangs', () => redis.pause()],
  ])('closes when Redis %s', async (_how, upset) => {
    const { app, client } = await provided({ url: redis.url });
    await upset();
    const pending = client.get('key').catch(() => 'rejected');

    await app.close();

    expect(await pending).toBe('rejected');
    expect(client.status).toBe('end');
    expect(JSON.stringify(app.logs)).not.toContain('shutdownTimeout');
  });
});
