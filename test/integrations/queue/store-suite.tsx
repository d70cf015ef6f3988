import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { Err, HttpError, Logger, Middleware, Provider, Server, Task } from 'tagliatelle';
import type { TagliatelleNode } from 'tagliatelle';
import { Queue, type JobQueue } from 'tagliatelle/queue';
import { z } from 'zod';
import { logSink, until } from '../../support/apps';
import { gate, startTasks } from '../../support/workers';

/** Puts what a store needs around a queue. */
export type Surround = (queue: (store?: string) => TagliatelleNode) => TagliatelleNode;

export function queueStarter(surround: Surround) {
  return async (
    children,
    props = {},
    { work = true, ...server }: Record<string, boolean | number> = {},
  ) => {
    const { lines: logs, stream } = logSink();
    const app = await startTasks(
      <Server {...server}>
        <Logger level="warn" stream={stream} />
        {surround((store) => (
          <Queue name={randomUUID()} store={store} backoff={1} {...props}>
            {children}
          </Queue>
        ))}
      </Server>,
      { work: Boolean(work) },
    );
    const logged = (text: string) => logs.filter(({ msg }) => msg.includes(text));
    return { app, logs, logged, queue: app.get<JobQueue>('queue', { at: 'job' }) };
  };
}

/** What a queue does, wherever it keeps its jobs. */
export function behavesAsAQueue(surround: Surround): void {
  const startQueue = queueStarter(surround);
  let runs;
  beforeEach(() => void (runs = []));
  const record = (props) => void runs.push({ input: props.input, ...props.task });

  it('runs jobs in order, through the layers, and disposes the scope of each', async () => {
    const { queue } = await startQueue(
      <Middleware use={({ input }) => ({ user: `user ${input}` })} provides={['user']}>
        <Provider
          name="cart"
          scope="request"
          inject={['user']}
          useFactory={(user) => ({ user })}
          dispose={({ user }) => runs.push(`left ${user}`)}
        >
          <Task name="job" handler={({ cart }) => runs.push(cart.user)} />
        </Provider>
      </Middleware>,
    );
    for (const input of [1, 2]) await queue.add('job', input);
    await until(() => runs.length === 4);

    expect(runs).toEqual(['user 1', 'left user 1', 'user 2', 'left user 2']);
  });

  it('delivers any JSON as it was when it was added, whatever the task returns', async () => {
    const inputs = [undefined, null, 0, '', false, [], { a: [{ b: 'é\u0000\ud800' }] }];
    const { queue, logs } = await startQueue(
      <Task name="job" handler={(props) => (record(props), 1n)} />,
    );
    for (const input of inputs) await queue.add('job', input);
    const changed = { count: 1 };
    const adding = queue.add('job', changed);
    changed.count++;
    const { id } = await adding;
    await until(() => runs.length > inputs.length);

    expect(runs.map(({ input }) => input)).toEqual([...inputs, { count: 1 }]);
    expect(runs.at(-1)).toMatchObject({ name: 'job', id, attempt: 1 });
    expect(logs).toEqual([]);
  });

  it("applies a schema's transform once", async () => {
    const schema = z.object({ n: z.number().transform((n) => n * 2), at: z.coerce.date() });
    const { queue } = await startQueue(<Task name="job" schema={schema} handler={record} />);
    await queue.add('job', { n: 2, at: new Date(5) });
    await until(() => runs.length);

    expect(runs[0].input).toEqual({ n: 4, at: new Date(5) });
  });

  it('runs as many at once as its concurrency, and no more', async () => {
    const { passed, open } = gate();
    let [active, most] = [0, 0];
    const handler = async () => {
      most = Math.max(most, ++active);
      await passed;
      runs.push(active--);
    };
    const { queue } = await startQueue(<Task name="job" handler={handler} />, { concurrency: 3 });
    for (let count = 0; count < 7; count++) await queue.add('job');
    await until(() => active >= 3);
    open();
    await until(() => runs.length === 7);

    expect(most).toBe(3);
  });

  it('holds a job back for its delay, even one too long for a timer', async () => {
    const handler = ({ input }) => runs.push([input, Date.now()]);
    const { queue } = await startQueue(<Task name="job" handler={handler} />);
    await queue.add('job', 'never', { delay: 2 ** 32 });
    const begun = Date.now();
    await queue.add('job', 'later', { delay: 200.5 });
    await until(() => runs.length);

    expect(runs).toEqual([['later', expect.any(Number)]]);
    expect(runs[0][1] - begun).toBeGreaterThanOrEqual(199);
  });

  it('tries three times with a growing pause, one id and a fresh input', async () => {
    const handler = ({ input, task }) => {
      runs.push({ ...task, count: input.count++, at: Date.now() });
      throw new TypeError('broken');
    };
    const { queue, logs } = await startQueue(<Task name="job" handler={handler} />, {
      backoff: 60,
    });
    const { id } = await queue.add('job', { count: 0 });
    await until(() => logs.length === 3);

    expect(runs).toMatchObject([1, 2, 3].map((attempt) => ({ id, attempt, count: 0 })));
    expect(runs[1].at - runs[0].at).toBeGreaterThanOrEqual(59);
    expect(runs[2].at - runs[1].at).toBeGreaterThanOrEqual(119);
    expect(logs.map(({ level }) => level)).toEqual([40, 40, 50]);
    expect(logs[2]).toMatchObject({ task: 'job', taskId: id, err: { message: 'broken' } });
  });

  it.each([
    ['a 499', new HttpError(499), 1],
    ['a 500', new HttpError(500), 2],
    ["another service's 404", Object.assign(new Error(), { status: 404 }), 2],
    ["an error with a name of BullMQ's", Object.assign(new Error(), { name: 'DelayedError' }), 2],
    ['undefined', undefined, 2],
  ])('makes the right number of attempts after %s', async (_what, error, attempts) => {
    const handler = ({ input }) => (runs.push(input), input === 'bad' && Promise.reject(error));
    const { queue, logged } = await startQueue(<Task name="job" handler={handler} />, {
      attempts: 2,
      backoff: 0,
    });
    await queue.add('job', 'bad');
    await until(() => logged('for good').length);
    await queue.add('job', 'good');
    await until(() => runs.includes('good'));

    expect(runs).toEqual([...Array(attempts).fill('bad'), 'good']);
  });

  it('does not run, or try again, a job that a guard refuses', async () => {
    const { queue, logs } = await startQueue(
      <Middleware use={() => <Err code={403} />}>
        <Task name="job" handler={record} />
      </Middleware>,
    );
    await queue.add('job');
    await until(() => logs.length);

    expect(logs).toMatchObject([{ msg: 'A job failed for good', attempt: 1 }]);
    expect(runs).toEqual([]);
  });

  it.each(['a:b', 7])('drops a job with the id %p only while another waits', async (id) => {
    const { passed, open } = gate();
    const handler = (props) => (record(props), passed);
    const { queue } = await startQueue(<Task name="job" handler={handler} />);
    await queue.add('job', 'running', { id });
    await until(() => runs.length);

    expect(await queue.add('job', 'waiting', { id })).toEqual({ id: `${id}`, added: true });
    expect(await queue.add('job', 'dropped', { id })).toEqual({ id: `${id}`, added: false });
    await queue.add('job', 'other', { id: 'other' });
    open();
    await until(() => runs.length === 3);
    expect(runs.map(({ input }) => input)).toEqual(['running', 'waiting', 'other']);
    expect(runs[1].id).toBe(`${id}`);
  });

  it('frees the id of a job that failed for good', async () => {
    const handler = () => Promise.reject(new HttpError(400));
    const { queue, logs } = await startQueue(<Task name="job" handler={handler} />);
    await queue.add('job', 1, { id: 'one' });
    await until(() => logs.length === 1);

    expect(await queue.add('job', 2, { id: 'one' })).toMatchObject({ added: true });
    await until(() => logs.length === 2);
  });

  it('sends a job to the nearest queue above its task', async () => {
    const { passed, open } = gate();
    const { queue } = await startQueue(
      <>
        <Task name="job" handler={() => (runs.push('outer'), passed)} />
        {surround((store) => (
          <Queue name={randomUUID()} store={store}>
            <Task name="inner" handler={() => runs.push('inner')} />
          </Queue>
        ))}
      </>,
    );
    await queue.add('job');
    await until(() => runs.length);
    await queue.add('inner');
    await until(() => runs.length === 2);
    open();

    expect(runs).toEqual(['outer', 'inner']);
  });

  it("keeps the adder's AsyncLocalStorage from the job", async () => {
    const tenant = new AsyncLocalStorage();
    const handler = () => runs.push(tenant.getStore());
    const { queue } = await startQueue(<Task name="job" handler={handler} />);
    await tenant.run('acme', () => queue.add('job'));
    await until(() => runs.length);

    expect(runs).toEqual([undefined]);
  });

  it('runs a schedule as jobs, which never overlap', async () => {
    const { passed, open } = gate();
    const handler = (props) => (record(props), passed);
    const { logged } = await startQueue(<Task name="job" cron="* * * * * *" handler={handler} />, {
      concurrency: 5,
    });
    await until(() => runs.length && logged('left out').length);
    expect(runs).toEqual([
      { name: 'job', id: expect.stringMatching(/^job@.*\.000Z$/), attempt: 1 },
    ]);
    open();
    await until(() => runs.length === 2);
  });

  it('lets a running job finish, and add another, before the providers close', async () => {
    const { passed, open } = gate();
    const handler = async ({ queue }) => {
      runs.push('began');
      await passed;
      runs.push((await queue.add('other')).added);
    };
    const { app, queue } = await startQueue(
      <Provider name="db" useFactory={() => ({})} dispose={() => runs.push('closed')}>
        <Task name="job" handler={handler} />
        <Task name="other" handler={() => undefined} />
      </Provider>,
    );
    await queue.add('job');
    await until(() => runs.length);
    const closing = app.close();
    setTimeout(open, 30);
    await closing;

    expect(runs).toEqual(['began', true, 'closed']);
    await expect(queue.add('job')).rejects.toMatchObject({ code: 'TAG_QUEUE_UNAVAILABLE' });
  });
}
