import path from 'node:path';
import { listeningUrl, useFixtures } from '../../app/fixture-project';
import { describeWithRedis, startRedis, type RedisServer } from '../../support/redis';

describeWithRedis('server processes on one Redis', () => {
  const start = useFixtures(path.join(__dirname, 'fixtures'));
  const serve = () => start(process.execPath, ['limited.cjs'], { REDIS_URL: redis.url });
  let redis: RedisServer;
  beforeEach(async () => (redis = await startRedis()));
  afterEach(() => redis.stop());

  it('share a limit exactly', async () => {
    const urls = await Promise.all([serve(), serve()].map(listeningUrl));

    const statuses = await Promise.all(
      Array.from({ length: 120 }, async (_, index) => (await fetch(urls[index % 2]!)).status),
    );

    expect(statuses.toSorted()).toEqual([...Array(50).fill(200), ...Array(70).fill(429)]);
  });

  it('survive an outage, and exit 0 during one', async () => {
    const server = serve();
    const url = await listeningUrl(server);
    await redis.stop();
    await server.waitFor(/connection to Redis .* failed/);

    expect((await fetch(url)).status).toBe(503);
    const { code, output, stdout } = await server.stop();

    expect(code).toBe(0);
    expect(output).toBe(stdout);
  });
});
