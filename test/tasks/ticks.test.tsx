import { PassThrough } from 'node:stream';
import { Interceptor, Logger, Provider, Task } from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
import { createTestApp } from 'tagliatelle/testing';
import { logSink } from '../support/apps';
import { gate, settle, startTasks } from '../support/workers';

describe('a schedule', () => {
  beforeEach(() => {
    jest.useFakeTimers({
      now: new Date('2030-01-01T00:00:30Z'),
      doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask', 'performance'],
    });
  });
  afterEach(() => jest.useRealTimers());
  const minutely = (handler) => <Task name="tick" cron="* * * * *" handler={handler} />;
  const pass = async (ms) => (await jest.advanceTimersByTimeAsync(ms), await settle());

  it('releases a stream that its task returns, which a caller of run would get open', async () => {
    const streams = [];
    const app = await startTasks(
      minutely(() => streams[streams.push(new PassThrough()) - 1]),
      { work: true },
    );
    await app.run('tick');
    await pass(30_000);
    expect(streams.map(({ destroyed }) => destroyed)).toEqual([false, true]);
  });

  it('logs a failure with the id of its run', async () => {
    const { lines, stream } = logSink();
    const fail = ({ task }) => Promise.reject(new Error(task.id));
    await startTasks(<Logger stream={stream}>{minutely(fail)}</Logger>, { work: true });
    await pass(30_000);
    expect(lines).toMatchObject([{ msg: 'A scheduled task failed', taskId: lines[0].err.message }]);
  });

  it('is tried again if it stands beneath a queue', async () => {
    const attempts = [];
    const flaky = ({ task }) =>
      attempts.push(task.attempt) === 1 && Promise.reject(new Error('once'));
    await startTasks(
      <Logger level="silent">
        <Queue name="q" backoff={1}>
          {minutely(flaky)}
        </Queue>
      </Logger>,
      { work: true },
    );
    await pass(30_000);
    await pass(100);
    expect(attempts).toEqual([1, 2]);
  });

  it('is awaited at shutdown before a provider is disposed', async () => {
    const [events, held] = [[], gate()];
    const app = await startTasks(
      <Provider name="db" useValue={1} dispose={() => events.push('disposed')}>
        {minutely(() => held.passed.then(() => events.push('done')))}
      </Provider>,
      { work: true },
    );
    await pass(30_000);
    const closing = app.close();
    await settle();
    held.open();
    await closing;
    expect(events).toEqual(['done', 'disposed']);
  });
});

it('gives an interceptor and a provider above a task the same log', async () => {
  const app = await startTasks(
    <Provider name="audit" scope="request" inject={['log']} useFactory={(log) => ({ log })}>
      <Interceptor use={async ({ log, audit }, next) => (await next(), [log === audit.log])}>
        <Task name="t" handler={() => 1} />
      </Interceptor>
    </Provider>,
  );
  expect(await app.run('t')).toEqual([true]);
});

it('takes any input for a job whose task has no schema', async () => {
  const app = await createTestApp(
    <Queue name="q">
      <Task name="t" handler={() => 1} />
    </Queue>,
  ).compile();
  await app.get('queue').add('t', [1]);
  expect(app.jobs).toEqual([{ name: 't', input: [1] }]);
  await app.close();
});
