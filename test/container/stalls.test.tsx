import { Get, Logger, Providers, Server } from 'tagliatelle';
import { logSink, startApp, startupError, startTree } from '../support/apps';

const never = () => new Promise<never>(() => undefined);
const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

beforeEach(() => jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] }));
afterEach(() => jest.useRealTimers());

/** Moves the clock on until `work` settles, and gives the time that took. */
async function timeOf(work: PromiseLike<unknown>): Promise<number> {
  const start = Date.now();
  let end: number | undefined;
  const finish = () => (end = Date.now());
  work.then(finish, finish);
  while (end === undefined) await jest.advanceTimersByTimeAsync(50);
  return end - start;
}

function treeOf(list, props = {}) {
  const { lines, stream } = logSink();
  const tree = (
    <Server {...props}>
      <Logger level="warn" stream={stream} />
      <Providers list={list}>
        <Get path="/" handler={() => 'ok'} />
      </Providers>
    </Server>
  );
  return { lines, tree };
}

describe('opening', () => {
  const slowFor = (wait: () => Promise<unknown>) => {
    class Cache {
      onInit = wait;
    }
    return [
      { useClass: Cache },
      { name: 'pool', useFactory: wait },
      { name: 'waiter', useFactory: () => 1, inject: ['pool'] },
    ];
  };

  test.each([
    [4000, []],
    [6000, ['The factory of "pool"', 'The onInit() of Cache']],
  ])('for %d ms warns of %j, and still starts', async (ms, named) => {
    const { lines, tree } = treeOf(slowFor(() => pause(ms)));
    const starting = startTree(tree);
    await timeOf(starting);
    await starting;
    expect(lines.map(({ msg }) => msg.split(' has not settled')[0]).sort()).toEqual(named);
  });

  test('fails, and closes the rest, when the process has nothing left to do', async () => {
    const dispose = jest.fn();
    const before = process.listenerCount('beforeExit');
    const { lines, tree } = treeOf([
      { name: 'db', useValue: {}, dispose },
      { name: 'part', useFactory: never, scope: 'transient' },
      { name: 'whole', useFactory: () => 1, inject: ['part'] },
    ]);
    const failing = startupError(tree);
    while (lines.length === 0) await jest.advanceTimersByTimeAsync(500);
    process.emit('beforeExit', 0);
    await timeOf(failing);

    expect((await failing).message).toContain('The factory of "part" never settled');
    expect(dispose).toHaveBeenCalledTimes(1);
    expect(process.listenerCount('beforeExit')).toBe(before);
  });

  test('an async component is named too', async () => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation();
    const Settings = async () => never();
    const failing = startupError(<Settings />);
    while (warn.mock.calls.length === 0) await jest.advanceTimersByTimeAsync(500);
    expect(warn.mock.calls[0]?.[0]).toContain('The component Settings has not settled');
    expect(warn.mock.calls[0]?.[1]).toBe('TagliatelleWarning');
    warn.mockRestore();
    process.emit('beforeExit', 0);
    expect((await failing).message).toContain('The component Settings never settled');
  });

  test('in a request warns too', async () => {
    const list = [{ name: 'tx', useFactory: async () => pause(6000), scope: 'request' }];
    const { lines, tree } = treeOf(list);
    await timeOf((await startTree(tree)).inject('/'));
    expect(lines).toMatchObject([
      {
        msg: 'The factory of "tx" has not settled after 5 seconds. A request or task is waiting for it.',
      },
    ]);
  });

  test('says that start-up is waiting, and listens for the end of the process only until then', async () => {
    const before = process.listenerCount('beforeExit');
    const { lines, tree } = treeOf([
      { name: 'a', useFactory: () => pause(6000) },
      { name: 'b', useFactory: () => pause(8000) },
      { name: 'c', useValue: 1, onReady: () => pause(6000) },
    ]);
    const starting = startTree(tree);
    while (lines.length < 2) await jest.advanceTimersByTimeAsync(250);
    await jest.advanceTimersByTimeAsync(1500);
    expect(process.listenerCount('beforeExit')).toBe(before + 1);
    await timeOf(starting);
    expect(process.listenerCount('beforeExit')).toBe(before);
    expect(lines.at(-1).msg).toBe(
      'The onReady of "c" has not settled after 5 seconds. Start-up is waiting for it.',
    );
  });

  test.each([
    ['start-up has failed', [{ name: 'b', useFactory: () => JSON.parse('') }], {}],
    ['the app has closed', [], { scope: 'request' }],
  ])('is not warned of once %s', async (_, others, more) => {
    const list = [{ name: 'a', useFactory: async () => pause(9000), ...more }, ...others];
    const { lines, tree } = treeOf(list, { shutdownTimeout: 100 });
    const serving = startTree(tree).then(async (app) => {
      app.inject('/').catch(() => undefined);
      await pause(100);
      await app.close();
    });
    await timeOf(serving);
    await jest.advanceTimersByTimeAsync(10_000);
    expect(lines.filter(({ msg }) => msg.includes('has not settled'))).toEqual([]);
  });
});

describe.each([2, 300])('with %d disposers that hang', (count) => {
  function providers(more = {}) {
    const closed: string[] = [];
    const working = (name: string, ms: number) => ({
      name,
      useFactory: () => ({ dispose: () => pause(ms).then(() => closed.push(name)) }),
      ...more,
    });
    const stuck = Array.from({ length: count }, (_, index) => ({
      name: `stuck${index}`,
      useFactory: () => ({ dispose: never }),
      inject: ['db'],
      ...more,
    }));
    return { closed, list: [working('db', 100), ...stuck] };
  }
  const inRequest = { scope: 'request', eager: true };
  const serve = (list, shutdownTimeout: number) =>
    startApp(
      <Providers list={list}>
        <Get path="/" handler={() => 'ok'} />
      </Providers>,
      { shutdownTimeout },
    );

  test('closing names each, disposes the rest, and ends in time', async () => {
    const { closed, list } = providers();
    const app = await serve(list, 1000);
    expect(await timeOf(app.close())).toBeLessThan(3000);
    expect(closed).toEqual(['db']);
    expect(new Set(JSON.stringify(app.logs).match(/stuck\d+/g)).size).toBe(count);
  });

  test('a request disposes the rest, and does not hold the app open', async () => {
    const { closed, list } = providers(inRequest);
    const app = await serve(list, 60_000);
    await timeOf(app.inject('/'));
    await jest.advanceTimersByTimeAsync(9000);
    expect(closed).toEqual([]);
    await jest.advanceTimersByTimeAsync(3000);
    expect(closed).toEqual(['db']);
    await timeOf(app.close());
    expect(app.logs).toHaveLength(count);
  });

  test('closing disposes the rest of a request that is stuck', async () => {
    const { closed, list } = providers(inRequest);
    const app = await serve(list, 1000);
    await timeOf(app.inject('/'));
    expect(await timeOf(app.close())).toBeLessThan(3000);
    expect(closed).toEqual(['db']);
  });
});

describe('after a disposer that hangs', () => {
  const slow = (name: string, ms: number, closed: string[], more = {}) => ({
    name,
    useFactory: () => ({
      dispose: () => (ms ? pause(ms).then(() => closed.push(name)) : closed.push(name)),
    }),
    ...more,
  });

  test.each([{}, { scope: 'request', eager: true }])(
    'the rest still take turns, newest first, and only that one is reported: %j',
    async (more) => {
      const closed: string[] = [];
      const list = [
        slow('last', 0, closed, more),
        slow('second', 50, closed, more),
        slow('first', 200, closed, more),
        { name: 'stuck', useFactory: () => ({ dispose: never }), ...more },
      ];
      const { lines, tree } = treeOf(list, { shutdownTimeout: 1000 });
      const app = await startTree(tree);
      await timeOf(app.inject('/'));
      await timeOf(app.close());
      await jest.advanceTimersByTimeAsync(20_000);
      expect(closed).toEqual(['first', 'second', 'last']);
      expect(lines).toMatchObject([{ disposing: ['"stuck"'] }]);
    },
  );

  test("a request's values are disposed before the singletons that they need", async () => {
    const closed: string[] = [];
    const inRequest = { scope: 'request', eager: true };
    const list = [
      slow('pool', 0, closed),
      slow('conn', 200, closed, inRequest),
      { name: 'stuck', useFactory: () => ({ dispose: never }), ...inRequest },
    ];
    const app = await startTree(treeOf(list, { shutdownTimeout: 1000 }).tree);
    await timeOf(app.inject('/'));
    await timeOf(app.close());
    expect(closed).toEqual(['conn', 'pool']);
  });

  test('in a request, the log says that it was passed over', async () => {
    const list = [
      { name: 'stuck', useFactory: () => ({ dispose: never }), scope: 'request', eager: true },
    ];
    const { lines, tree } = treeOf(list);
    await timeOf((await startTree(tree)).inject('/'));
    await jest.advanceTimersByTimeAsync(10_000);
    expect(lines).toMatchObject([
      {
        msg: 'Disposing "stuck" failed',
        err: { message: 'It did not finish in time, and was passed over.' },
      },
    ]);
  });
});

test('leaves no timer behind once everything has opened and closed', async () => {
  const useFactory = async () => ({ dispose: async () => undefined });
  const list = [
    { name: 'a', useFactory },
    { name: 'b', useFactory, scope: 'request' },
  ];
  const app = await startTree(treeOf(list).tree);
  await app.inject('/');
  await app.close();
  expect(jest.getTimerCount()).toBe(0);
});
