import { Get, HttpError, Interceptor, Middleware, Provider, Task } from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
import { createTestApp, type TestApp, type TestAppBuilder } from 'tagliatelle/testing';
import { settle } from '../support/workers';

let app: TestApp;
let runs: unknown[];
beforeEach(() => void (runs = []));
afterEach(() => app.close());

async function compile(children, props = {}, override = (builder: TestAppBuilder) => builder) {
  const tree = (
    <Queue name="mail" {...props}>
      {children}
    </Queue>
  );
  app = await override(createTestApp(tree)).compile();
  return app.get('queue', { at: 'job' });
}

it('holds jobs in memory until drain(), even once it listens, whatever the store', async () => {
  app = await createTestApp(
    <Provider name="redis" useValue={{}}>
      <Queue name="mail" store="redis" work={false}>
        <Get path="/" handler={({ queue }) => queue.add('job', { id: 1 })} />
        <Task name="job" handler={({ input }) => runs.push(input)} />
      </Queue>
    </Provider>,
  ).compile();
  await app.listen();
  await app.inject('/');
  await settle();
  await settle();
  expect([app.jobs, runs]).toEqual([[{ name: 'job', input: { id: 1 } }], []]);

  await app.drain();
  expect([app.jobs, runs]).toEqual([[], [{ id: 1 }]]);
});

it('runs the jobs of every queue, and those that they add, in the order of their times', async () => {
  const handler = async ({ input, queue, task }) => {
    runs.push(input);
    if (input === 'now') await queue.add('job', 'in a minute', { delay: 60_000 });
    if (input === 'flaky' && task.attempt === 1) throw new Error('once');
  };
  const queue = await compile(
    <>
      <Task name="job" handler={handler} />
      <Queue name="inner" backoff={90_000}>
        <Task name="inner" handler={handler} />
      </Queue>
    </>,
  );
  await queue.add('job', 'tomorrow', { delay: 86_400_000, id: 1 });
  await queue.add('job', 'twin', { id: 1 });
  await queue.add('inner', 'flaky', { id: 1 });
  await queue.add('job', 'now');
  expect(app.jobs.map(({ input }) => input)).toEqual(['flaky', 'now', 'tomorrow']);
  await Promise.all([app.drain(), app.drain()]);

  expect(runs).toEqual(['flaky', 'now', 'in a minute', 'flaky', 'tomorrow']);
});

it.each([
  [new TypeError('broken'), 3],
  [new HttpError(404), 1],
])('rejects with %p itself, once the other jobs have run', async (error, attempts) => {
  const handler = ({ input }) => (runs.push(input), input === 'bad' && Promise.reject(error));
  const queue = await compile(<Task name="job" handler={handler} />);
  await queue.add('job', 'bad');
  await queue.add('job', 'good', { delay: 1e9 });

  await expect(app.drain()).rejects.toBe(error);
  expect(runs).toEqual([...Array(attempts).fill('bad'), 'good']);
  await app.drain();
});

it('gives up on a job that adds itself for ever, but not on one that adds many', async () => {
  const handler = async ({ input, queue }) => {
    if (input === 'again') await queue.add('job', input, { delay: 1000 });
    for (let count = 0; input === 'many' && count < 1100; count++) await queue.add('job');
  };
  const queue = await compile(<Task name="job" handler={handler} />);
  await queue.add('job', 'many');
  await app.drain();
  await queue.add('job', 'again');

  await expect(app.drain()).rejects.toThrow('each added the next');
});

it('runs none of what is left when it closes', async () => {
  const queue = await compile(<Task name="job" handler={() => runs.push(1)} />);
  await queue.add('job');
  await app.close();
  await app.drain();

  expect(runs).toEqual([]);
});

it('applies every kind of override to a job', async () => {
  const real = () => Promise.reject(new Error('not overridden'));
  const queue = await compile(
    <Middleware use={real} name="auth">
      <Interceptor use={real} name="transaction">
        <Provider name="mailer" useFactory={real}>
          <Provider name="cart" scope="request" useFactory={real}>
            <Provider name="clock" inject={['time']} useFactory={(time) => time}>
              <Task
                name="job"
                handler={({ user, tx, mailer, cart, clock }) => {
                  runs.push(user, tx, mailer, cart, clock);
                }}
              />
            </Provider>
          </Provider>
        </Provider>
      </Interceptor>
    </Middleware>,
    {},
    (builder) =>
      builder
        .overrideMiddleware('auth')
        .useValue(() => ({ user: 'ada' }))
        .overrideMiddleware('transaction')
        .useValue((_props, next) => next({ tx: 'tx' }))
        .overrideProvider('mailer')
        .useValue('outbox')
        .overrideProvider('cart')
        .useFactory(() => 'cart')
        .useMocker((token) => (token === 'time' ? 'noon' : undefined)),
  );
  await queue.add('job');
  await app.drain();

  expect(runs).toEqual(['ada', 'tx', 'outbox', 'cart', 'noon']);
});

it('lets a test replace the queue itself', async () => {
  const add = jest.fn();
  await compile(<Task name="job" handler={({ queue }) => queue.add('next')} />, {}, (builder) =>
    builder.overrideProvider('queue').useValue({ add }),
  );
  await app.run('job');

  expect([add.mock.calls, app.jobs]).toEqual([[['next']], []]);
});
