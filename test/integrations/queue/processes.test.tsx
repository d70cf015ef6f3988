import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis as Client } from 'ioredis';
import { Task } from 'tagliatelle';
import { Redis } from 'tagliatelle/redis';
import { useFixtures } from '../../app/fixture-project';
import { until } from '../../support/apps';
import { temporaryFolder } from '../../support/folders';
import { describeWithRedis, startRedis, type RedisServer } from '../../support/redis';
import { settle } from '../../support/workers';
import { queueStarter } from './store-suite';

jest.setTimeout(60_000);

describeWithRedis('worker processes on one Redis', () => {
  const start = useFixtures(path.join(__dirname, 'fixtures'));
  const work = (env = {}) =>
    start(process.execPath, ['worker.cjs'], { REDIS_URL: redis.url, ...env });
  let redis: RedisServer;
  let folder: string;
  beforeEach(async () => {
    folder = temporaryFolder();
    redis = await startRedis('--appendonly', 'yes', '--dir', folder);
  });
  afterEach(async () => {
    await redis.stop();
    fs.rmSync(folder, { recursive: true });
  });

  function startAdder() {
    const tasks = ['job', 'count', 'slow'].map((name) => <Task name={name} handler={() => 0} />);
    const onRedis = (queue) => <Redis url={redis.url}>{queue('redis')}</Redis>;
    return queueStarter(onRedis)(tasks, { name: 'mail', work: false });
  }

  async function ask<Answer>(question: (client: Client) => Promise<Answer>): Promise<Answer> {
    const client = new Client(redis.url);
    return question(client).finally(() => client.disconnect());
  }

  const ran = (...results: { stdout: string }[]) =>
    results.flatMap(({ stdout }) => [...stdout.matchAll(/^ran (\S+)/gm)].map(([, what]) => what!));

  it('lose none of 1,000 jobs when one is killed in the middle of a job', async () => {
    const { queue } = await startAdder();
    const ids: string[] = [];
    for (let count = 0; count < 1000; count++) ids.push((await queue.add('count', count)).id);
    const doomed = work({ HANG_AT: '300' });
    await doomed.waitFor(/hanging/);
    const killed = await doomed.stop('SIGKILL');
    // In place of waiting 30 seconds for the dead worker's lock to run out.
    expect(await ask((client) => client.pexpire('tagliatelle:mail:301:lock', 1))).toBe(1);
    const heir = work();
    await Promise.all([heir.waitFor(/ran 300 attempt 2/), heir.waitFor(/ran 999 /)]);

    const done = ran(killed, await heir.stop()).map(Number);
    expect(done.sort((a, b) => a - b)).toEqual([...ids.keys()]);
    expect(await ask((client) => client.keys('tagliatelle:mail:[0-9]*'))).toEqual([]);
  });

  it('finish a job on SIGTERM, dispose its scope, close the database, and exit 0', async () => {
    const { queue } = await startAdder();
    await queue.add('slow');
    await queue.add('count', 1);
    const worker = work();
    await worker.waitFor(/began/);
    const { code, output } = await worker.stop();

    expect(output.replace('working\n', '').trim().split('\n')).toEqual([
      'began',
      'finished with the database open',
      'scope disposed',
      'database closed',
    ]);
    expect(code).toBe(0);
    expect(await ask((client) => client.keys('tagliatelle:mail:[0-9]*'))).toEqual([
      'tagliatelle:mail:2',
    ]);
  });

  it('go on after Redis restarts under load, and run every job that add() resolved for', async () => {
    const { queue } = await startAdder();
    const workers = [work(), work()];
    await Promise.all(workers.map((worker) => worker.waitFor(/working/)));
    const stored: number[] = [];
    const refused: { code: string; took: number }[] = [];
    let [next, isOver] = [0, false];
    const load = Array.from({ length: 4 }, async () => {
      while (!isOver) {
        const [count, begun] = [next++, Date.now()];
        await queue.add('count', count).then(
          () => stored.push(count),
          ({ code }) => refused.push({ code, took: Date.now() - begun }),
        );
        await settle();
      }
    });
    try {
      await until(() => stored.length > 200);
      await redis.stop();
      await until(() => refused.some(({ took }) => took > 1000));
      const before = stored.length;
      await redis.restart();
      await until(() => stored.length > before + 200);
    } finally {
      isOver = true;
      await Promise.all(load);
    }
    await ask(async (client) => {
      // A job whose delivery was lost with the connection waits for its lock to run out.
      for (const lock of await client.keys('tagliatelle:mail:*:lock')) await client.del(lock);
      while ((await client.keys('tagliatelle:mail:[0-9]*')).length > 0) await sleep(200);
    });
    const results = await Promise.all(workers.map((worker) => worker.stop()));

    const done = new Set(ran(...results).map(Number));
    expect(stored.filter((count) => !done.has(count))).toEqual([]);
    expect(new Set(refused.map(({ code }) => code))).toEqual(new Set(['TAG_QUEUE_UNAVAILABLE']));
    expect(Math.max(...refused.map(({ took }) => took))).toBeLessThan(10_000);
    expect(results.map(({ code }) => code)).toEqual([0, 0]);
  });

  it('exit 0 while Redis is away, having written only to the log', async () => {
    const { queue } = await startAdder();
    await queue.add('slow');
    const worker = work();
    await worker.waitFor(/began/);
    await redis.stop();
    await worker.waitFor(/queue's connection to Redis failed/);
    const { code, output, stdout } = await worker.stop();

    expect([code, output]).toEqual([0, stdout]);
    expect(stdout).toContain('finished with the database open');
  });

  it('give each tick one run between three, even with one clock far behind', async () => {
    const workers = ['', '', '1500'].map((CLOCK_BEHIND) =>
      work({ CRON: '* * * * * *', CLOCK_BEHIND }),
    );
    await Promise.all(workers.map((worker) => worker.waitFor(/working/)));
    const first = Math.ceil(Date.now() / 1000) + 1;
    const idAt = (second: number) => `tick@${new Date(second * 1000).toISOString()}`;
    const fiveOn = () => Date.now() > (first + 5) * 1000;
    await until(fiveOn);
    const results = await Promise.all(workers.map((worker) => worker.stop()));

    const ticks = ran(...results);
    expect(ticks).toEqual([...new Set(ticks)]);
    // On a busy machine a run can outlast its second, and then the next is left out aloud.
    const said = results.map(({ stdout }) => stdout).join();
    for (const second of [0, 1, 2]) expect(said).toContain(idAt(first + second));
    expect(ticks.length).toBeGreaterThan(2);
  });
});
