import { rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cluster, Redis as Client } from 'ioredis';
import { HttpError, Provider, Task } from 'tagliatelle';
import { Redis } from 'tagliatelle/redis';
import { until } from '../../support/apps';
import { freePort } from '../../support/commands';
import { temporaryFolder } from '../../support/folders';
import { describeWithRedis, startRedis, type RedisServer } from '../../support/redis';
import { gate } from '../../support/workers';
import { behavesAsAQueue, queueStarter } from './store-suite';

describeWithRedis('a queue in Redis', () => {
  let redis: RedisServer;
  let client: Client;
  beforeAll(async () => {
    redis = await startRedis();
    client = new Client(redis.url);
  });
  afterAll(async () => {
    client.disconnect();
    await redis.stop();
  });
  beforeEach(() => client.flushall());

  const onRedis = (props?: object) => (queue) => (
    <Redis url={redis.url} {...props}>
      {queue('redis')}
    </Redis>
  );
  const startQueue = queueStarter(onRedis());
  const idle = <Task name="job" handler={() => undefined} />;
  const keys = async () => (await client.keys('*')).map((key) => key.split('mail:')[1]).sort();
  const failed = () => client.zrange('tagliatelle:mail:failed', '0', '-1');

  behavesAsAQueue(onRedis());

  it.each([
    ['work={false}', { work: false }, {}],
    ['a plain start()', {}, { work: false }],
  ])('only adds with %s, and leaves the job to the next worker', async (_how, props, options) => {
    const [first, second] = [jest.fn(), jest.fn()];
    const task = (handler) => <Task name="job" handler={({ input }) => handler(input)} />;
    const adder = await startQueue(task(first), { name: 'mail', ...props }, options);
    await adder.queue.add('job', 1);
    await adder.app.close();
    await startQueue(task(second), { name: 'mail' });
    await until(() => second.mock.calls.length);

    expect([first.mock.calls, second.mock.calls]).toEqual([[], [[1]]]);
  });

  it('keeps nothing of a job that is done, and all of one that failed', async () => {
    const handler = jest.fn(({ input }) => input.bad && Promise.reject(new HttpError(422, 'No')));
    const { app, queue, logged } = await startQueue(<Task name="job" handler={handler} />, {
      name: 'mail',
    });
    const { id } = await queue.add('job', { bad: true });
    for (let count = 0; count < 20; count++) await queue.add('job', {}, { id: count });
    await until(() => handler.mock.calls.length === 21);
    await app.close();

    const bookkeeping = ['events', 'id', 'marker', 'meta', 'stalled', 'stalled-check'];
    expect((await keys()).filter((key) => !bookkeeping.includes(key!))).toEqual(['1', 'failed']);
    expect(logged('A job failed for good')).toMatchObject([{ taskId: id, jobId: '1' }]);
    expect(await client.hgetall('tagliatelle:mail:1')).toMatchObject({
      name: 'job',
      data: `{"input":{"bad":true},"uuid":"${id}"}`,
      failedReason: 'No',
    });
  });

  it('keeps a failed job for 30 days', async () => {
    for (const days of [29, 31]) {
      await client.hset(`tagliatelle:mail:aged-${days}`, { name: 'job', data: '{}' });
      await client.zadd('tagliatelle:mail:failed', Date.now() - days * 86_400_000, `aged-${days}`);
    }
    const handler = jest.fn(() => Promise.reject(new HttpError(422, 'No')));
    const { app, queue } = await startQueue(<Task name="job" handler={handler} />, {
      name: 'mail',
    });
    await queue.add('job');
    await until(() => handler.mock.calls.length === 1);
    await app.close();

    expect(await client.zrange('tagliatelle:mail:failed', 0, '-1')).toEqual(['aged-29', '1']);
    expect(await client.exists('tagliatelle:mail:aged-31')).toBe(0);
  });

  it('runs jobs that were stored in the documented format', async () => {
    const opts =
      '{"attempts":3,"backoff":{"delay":1000,"type":"exponential"},"removeOnComplete":true}';
    const stored = {
      'key-1': '{"input":{"to":"ada"}}',
      'key-2': '{}',
      'key-3': '{"input":null,"id":"mine","trace":{"traceparent":"00-1-2-01"},"later":true}',
      'cron-job': '{"due":"2027-01-01T03:00:00.000Z"}',
      '007': '{"input":7,"uuid":"its-own"}',
    };
    for (const [key, data] of Object.entries(stored)) {
      await client.hset(`tagliatelle:mail:${key}`, { name: 'job', data, opts, timestamp: 1 });
      await client.lpush('tagliatelle:mail:wait', key);
    }
    const runs: unknown[] = [];
    const handler = ({ input, task }) => runs.push([task.id, input]);
    await startQueue(<Task name="job" cron="0 3 29 2 *" handler={handler} />, { name: 'mail' });
    await until(() => runs.length === 5);

    expect(runs).toEqual([
      ['key-1', { to: 'ada' }],
      ['key-2', undefined],
      ['mine', null],
      ['job@2027-01-01T03:00:00.000Z', undefined],
      ['its-own', 7],
    ]);
  });

  it.each([
    ['is gone', null, 'no task "old"'],
    ['has left the queue', <Task name="old" handler={() => undefined} />, 'not beneath it'],
  ])('logs, and keeps, a job whose task %s', async (_how, outside, message) => {
    const before = [idle, <Task name="old" handler={() => undefined} />];
    const adder = await startQueue(before, { name: 'mail', work: false });
    const { id } = await adder.queue.add('old', 'precious');
    const startBeside = queueStarter((queue) => [onRedis()(queue), outside]);
    const { app, logged } = await startBeside(idle, { name: 'mail' });
    await until(() => logged('for good').length);
    await app.close();

    expect(logged('for good')).toMatchObject([
      { task: 'old', taskId: id, err: { message: expect.stringContaining(message) } },
    ]);
    expect(await failed()).toEqual(['1']);
    expect(await client.hget('tagliatelle:mail:1', 'data')).toBe(
      `{"input":"precious","uuid":"${id}"}`,
    );
  });

  it('keeps nothing for good of a schedule that has left the tree', async () => {
    const scheduled = <Task name="job" cron="* * * * * *" handler={() => undefined} />;
    const before = await startQueue(scheduled, { name: 'mail', work: false });
    await until(() => before.logged('left out').length);
    await before.app.close();
    expect(await keys()).toContain('cron-job');

    const handler = jest.fn();
    const after = await startQueue(<Task name="job" handler={handler} />, { name: 'mail' });
    await until(() => after.logged('schedule is gone').length);
    await after.app.close();

    const left = await client.keys('*cron*');
    expect(left).toEqual([expect.stringMatching(/^tagliatelle:mail:de:cron:job@/)]);
    expect(await client.ttl(left[0]!)).toBeGreaterThan(0);
    expect(handler).not.toHaveBeenCalled();
  });

  it('gives back a job that shutdown cut off, with no attempt spent', async () => {
    const began = gate();
    const hangs = ({ signal }) => {
      began.open();
      return new Promise((_resolve, reject) => signal.addEventListener('abort', reject));
    };
    const props = { name: 'mail', attempts: 1 };
    const first = await startQueue(<Task name="job" handler={hangs} />, props, {
      shutdownTimeout: 20,
    });
    await first.queue.add('job');
    await began.passed;
    await first.app.close();
    const attempts: number[] = [];
    await startQueue(
      <Task name="job" handler={({ task }) => attempts.push(task.attempt)} />,
      props,
    );
    await until(() => attempts.length);

    expect(attempts).toEqual([1]);
    expect(await failed()).toEqual([]);
  });

  it('fails a job for good, aloud, once more workers have died of it than it has attempts', async () => {
    const props = { name: 'mail', attempts: 2 };
    const { queue } = await startQueue(idle, { ...props, work: false });
    const ids: string[] = [];
    for (const deaths of [2, 3]) {
      const { id } = await queue.add('job', deaths);
      // As the last of those workers has left it.
      await client.lmove('tagliatelle:mail:wait', 'tagliatelle:mail:active', 'RIGHT', 'LEFT');
      const jobId = ids.push(id);
      await client.sadd('tagliatelle:mail:stalled', jobId);
      await client.hset(`tagliatelle:mail:${jobId}`, 'stc', deaths - 1);
    }
    const handler = jest.fn();
    const task = <Task name="job" handler={({ input }) => handler(input)} />;
    const { logs } = await startQueue(task, props);
    await until(() => logs.length && handler.mock.calls.length);

    expect(logs).toMatchObject([{ taskId: ids[1], msg: expect.stringContaining('kept dying') }]);
    expect([handler.mock.calls, await failed()]).toEqual([[[2]], ['2']]);
  });

  it('starts without a lazy Redis, and runs a tick that came before Redis did', async () => {
    const late = await startRedis();
    await late.stop();
    const second = new Date(Date.now() + 2000).getUTCSeconds();
    const handler = jest.fn();
    const task = <Task name="job" cron={`${second} * * * * *`} timezone="UTC" handler={handler} />;
    const { app, queue } = await queueStarter(onRedis({ url: late.url, lazyConnect: true }))(task);
    for (const _try of [1, 2]) await expect(queue.add('job')).rejects.toThrow('could not store');
    await late.restart();
    try {
      await until(() => handler.mock.calls.length);
      await app.close();
    } finally {
      await late.stop();
    }

    expect(handler.mock.calls.map(([props]) => props.task.id)).toEqual([
      expect.stringMatching(/^job@/),
    ]);
  });

  it("keeps to the client's database and keyPrefix", async () => {
    const handler = jest.fn();
    const options = { db: 2, keyPrefix: 'shop:', enableOfflineQueue: false };
    const { queue } = await queueStarter(onRedis(options))(<Task name="job" handler={handler} />);
    await queue.add('job');
    await until(() => handler.mock.calls.length);

    const other = client.duplicate({ db: 2 });
    const found = await other.keys('*').finally(() => other.disconnect());
    expect(new Set(found.map((key) => key.split(':', 2).join()))).toEqual(
      new Set(['shop,tagliatelle']),
    );
  });

  it('rejects a job that Redis refuses or does not answer for, and recovers', async () => {
    const { queue } = await startQueue(idle, { work: false });
    await client.config('SET', 'maxmemory', '1');
    const full = await queue.add('job', 'secret').catch((error) => error);
    await client.config('SET', 'maxmemory', '0');
    redis.pause();
    const frozen = await queue.add('job').catch((error) => error);
    redis.resume();

    expect(full).toMatchObject({ code: 'TAG_QUEUE_UNAVAILABLE' });
    expect(full.message).toContain('OOM');
    expect(frozen.message).toContain('did not answer in 3000 ms');
    expect(await queue.add('job')).toMatchObject({ added: true });
  });

  it('works on a cluster', async () => {
    const settings = ['--cluster-enabled', 'yes', '--cluster-announce-ip', '127.0.0.1'];
    const folder = temporaryFolder();
    const bus = ['--cluster-port', String(await freePort()), '--dir', folder];
    const node = await startRedis(...settings, ...bus);
    const admin = new Client(node.url);
    const cluster = new Cluster([node.url], { lazyConnect: true });
    try {
      await admin.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
      while (!(await admin.cluster('INFO')).includes('cluster_state:ok')) await sleep(100);
      const handler = jest.fn();
      const onCluster = (queue) => (
        <Provider name="cluster" useValue={cluster}>
          {queue('cluster')}
        </Provider>
      );
      const { app, queue } = await queueStarter(onCluster)(<Task name="job" handler={handler} />);
      expect(await queue.add('job', 1, { id: 1 })).toMatchObject({ added: true });
      await until(() => handler.mock.calls.length);
      await app.close();
    } finally {
      admin.disconnect();
      await node.stop();
      await rm(folder, { recursive: true });
    }
  });
});
