import { Task } from 'tagliatelle';
import { Metrics } from 'tagliatelle/metrics';
import { Queue } from 'tagliatelle/queue';
import { createTestApp } from 'tagliatelle/testing';

it('counts and times each run of the tasks that a tag covers', async () => {
  const flaky = ({ task }) => task.attempt === 1 && Promise.reject(new Error('once'));
  const app = await createTestApp(
    <Queue name="mail">
      <Metrics defaultMetrics={false} />
      <Metrics path="/some" prefix="shop_" buckets={[60]} defaultMetrics={false}>
        <Task name="flaky" handler={flaky} />
      </Metrics>
      <Metrics path="/none">{null}</Metrics>
      <Task name="plain" handler={() => 1} />
    </Queue>,
  ).compile();
  await app.get('queue').add('flaky');
  await app.drain();
  await app.run('plain');
  const scrape = async (url: string, series: RegExp) => (await app.inject(url)).body.match(series);

  expect(await scrape('/metrics', /^task_runs.*/gm)).toEqual([
    'task_runs_total{task="flaky",outcome="failed"} 1',
    'task_runs_total{task="flaky",outcome="completed"} 1',
    'task_runs_total{task="plain",outcome="completed"} 1',
  ]);
  expect(await scrape('/some', /^.*le="60".*/gm)).toEqual([
    'shop_task_run_duration_seconds_bucket{le="60",task="flaky",outcome="failed"} 1',
    'shop_task_run_duration_seconds_bucket{le="60",task="flaky",outcome="completed"} 1',
  ]);
  expect(await scrape('/none', /task_run/)).toBeNull();
  await app.close();
});
