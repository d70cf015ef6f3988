import { PassThrough } from 'node:stream';
import { Get, Provider, Task } from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
import { listen, startApp, until } from '../../support/apps';
import { gate, settle } from '../../support/workers';
import { behavesAsAQueue, queueStarter } from './store-suite';

const startQueue = queueStarter((queue) => queue());

describe('a queue in memory', () => behavesAsAQueue((queue) => queue()));

it('takes the place of an optional store that nothing provides, and works once the app listens', async () => {
  const runs: unknown[] = [];
  const app = await startApp(
    <Queue name="mail" store={{ token: 'redis', optional: true }}>
      <Get path="/" handler={({ queue }) => queue.add('job', 1)} />
      <Task name="job" handler={({ input }) => runs.push(input)} />
    </Queue>,
  );
  await app.inject('/');
  await settle();
  await settle();
  expect(runs).toEqual([]);

  await listen(app);
  await until(() => runs.length);
});

it('lets timers run between jobs that never wait', async () => {
  let isOver = false;
  const handler = ({ queue }) => isOver || queue.add('job');
  const { queue, app, logs } = await startQueue(<Task name="job" handler={handler} />);
  await queue.add('job');
  await new Promise((resolve) => setTimeout(resolve, 5));
  isOver = true;
  await app.close();

  expect(logs).toEqual([]);
});

it('releases a stream that a job returns, since nobody will read it', async () => {
  const stream = new PassThrough();
  const { app, queue } = await startQueue(<Task name="job" handler={() => stream} />);
  await queue.add('job');
  await app.close();

  expect(stream.destroyed).toBe(true);
});

describe('shutdown', () => {
  it('runs what is due, from queue to queue, and counts what it drops', async () => {
    const runs: unknown[] = [];
    const relay = (next: string) => {
      return ({ input, queue }) => (runs.push(input), input < 4 && queue.add(next, input + 1));
    };
    const { app, queue, logs } = await startQueue(
      <>
        <Task name="job" handler={relay('inner')} />
        <Queue name="inner">
          <Task name="inner" handler={relay('job')} />
        </Queue>
      </>,
      {},
      { work: false },
    );
    await queue.add('job', 1);
    for (const input of [8, 9]) await queue.add('job', input, { delay: 60_000 });
    await app.close();

    expect(runs).toEqual([1, 2, 3, 4]);
    expect(logs).toMatchObject([{ level: 40, dropped: 2 }]);
  });

  it('runs a job that onStop adds', async () => {
    const handler = jest.fn();
    const { app } = await startQueue(
      <Provider name="q" inject={['queue']} useFactory={(q) => [q]} onStop={([q]) => q.add('job')}>
        <Task name="job" handler={handler} />
      </Provider>,
    );
    await app.close();

    expect(handler).toHaveBeenCalledTimes(1);
  });

  it('begins no job once its time is up, and counts the one that it cut', async () => {
    const began = gate();
    const handler = jest.fn(({ signal }) => {
      began.open();
      return new Promise((_resolve, reject) => signal.addEventListener('abort', reject));
    });
    const tree = <Task name="job" handler={handler} />;
    const { app, queue, logged } = await startQueue(tree, {}, { shutdownTimeout: 20 });
    for (const input of [1, 2, 3]) await queue.add('job', input);
    await began.passed;
    await app.close();
    await settle();

    expect(handler).toHaveBeenCalledTimes(1);
    expect(logged('dropped').reduce((sum, { dropped }) => sum + dropped, 0)).toBe(3);
  });

  it('runs nothing with work={false}, which earns a warning', async () => {
    const handler = jest.fn();
    const { app, queue, logs } = await startQueue(<Task name="job" handler={handler} />, {
      work: false,
    });
    await queue.add('job');
    await app.close();

    expect(handler).not.toHaveBeenCalled();
    expect(logs).toMatchObject([
      { msg: expect.stringContaining('none will ever') },
      { dropped: 1 },
    ]);
  });
});
