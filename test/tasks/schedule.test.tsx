import { createApp, Logger, Server, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { listen, logSink } from '../support/apps';
import { gate, startTasks } from '../support/workers';

const HOUR = 3_600_000;

function freezeAt(now: string) {
  jest.useFakeTimers({
    now: new Date(now),
    doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'],
  });
}

beforeEach(() => freezeAt('2027-01-01T00:00:00.500Z'));
afterEach(() => void jest.useRealTimers());

async function timesOf(props: { cron: string; timezone?: string }, span: number) {
  const times: string[] = [];
  const handler = () => void times.push(new Date().toISOString().slice(5, 19));
  const app = await startTasks(<Task name="job" handler={handler} {...props} />, { work: true });
  await jest.advanceTimersByTimeAsync(span);
  await app.close();
  await jest.advanceTimersByTimeAsync(span);
  return times;
}

it('runs at each time of five or six fields, until the app closes', async () => {
  expect(await timesOf({ cron: '*/2 * * * * *' }, 5000)).toEqual([
    '01-01T00:00:02',
    '01-01T00:00:04',
  ]);
  expect(await timesOf({ cron: '1 * * * *', timezone: 'UTC' }, HOUR)).toEqual(['01-01T00:01:00']);
});

it.each([
  ['begins', '2027-03-27T00:00Z', ['03-27T01:30:00', '03-28T01:00:00', '03-29T00:30:00']],
  ['ends', '2027-10-30T00:00Z', ['10-30T00:30:00', '10-31T00:30:00', '11-01T01:30:00']],
])('runs once a day when summer time %s at that very hour', async (_what, now, expected) => {
  freezeAt(now);
  expect(await timesOf({ cron: '30 2 * * *', timezone: 'Europe/Rome' }, 60 * HOUR)).toEqual(
    expected,
  );
});

it('never overlaps itself, and logs a failure and goes on', async () => {
  const { lines, stream } = logSink();
  const work = gate();
  const handler = jest.fn().mockReturnValueOnce(work.passed);
  const app = await startTasks(
    <Logger stream={stream} level="warn">
      <Task name="job" cron="* * * * * *" handler={handler} />
    </Logger>,
    { work: true },
  );
  await jest.advanceTimersByTimeAsync(2000);
  expect(handler).toHaveBeenCalledTimes(1);
  work.fail(new Error('Out of flour'));
  await jest.advanceTimersByTimeAsync(1000);
  expect(handler).toHaveBeenCalledTimes(2);
  expect(lines).toMatchObject([
    { task: 'job', msg: expect.stringContaining('left out') },
    { task: 'job', level: 50, err: { message: 'Out of flour' } },
  ]);
  await app.close();
});

it('runs once an app listens, and never in a plain start or a test app', async () => {
  const handler = jest.fn();
  const tree = (
    <Server>
      <Task name="job" cron="* * * * * *" handler={handler} />
    </Server>
  );
  const [served, plain, test] = [
    await createApp(tree),
    await startTasks(tree),
    await createTestApp(tree).compile(),
  ];
  await test.listen();
  await jest.advanceTimersByTimeAsync(3000);
  expect(handler).not.toHaveBeenCalled();
  await listen(served);
  await jest.advanceTimersByTimeAsync(3000);
  expect(handler).toHaveBeenCalledTimes(3);
  await Promise.all([served.close(), plain.close(), test.close()]);
});
