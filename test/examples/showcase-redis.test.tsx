import { Post } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { OrderLimit } from '../../examples/showcase/src/order-limit';
import { describeWithRedis, startRedis } from '../support/redis';

describeWithRedis('the showcase with Redis', () => {
  it('shares its limit on orders between two apps', async () => {
    const redis = await startRedis();
    const startApp = () =>
      createTestApp(
        <OrderLimit redisUrl={redis.url}>
          <Post path="/orders" handler={() => 'taken'} />
        </OrderLimit>,
      ).compile();
    try {
      const apps = [await startApp(), await startApp()];
      const statuses = [];
      for (let count = 0; count < 32; count++) {
        const response = await apps[count % 2]!.inject({ method: 'POST', url: '/orders' });
        statuses.push(response.statusCode);
      }
      await Promise.all(apps.map((app) => app.close()));
      expect(statuses).toEqual([...Array(30).fill(200), 429, 429]);
    } finally {
      await redis.stop();
    }
  });
});
