import { PassThrough } from 'node:stream';
import {
  Events,
  Get,
  Group,
  Health,
  Middleware,
  Provider,
  Server,
  type HandlerProps,
} from 'tagliatelle';
import { routeData } from '../../src/cli/reports/route-list';
import { survey } from '../../src/cli/survey';
import { listen, startApp, startupError, until } from '../support/apps';

const member = ({ headers }: HandlerProps) => (headers.key ? { user: headers.key } : false);

describe('Health', () => {
  it('is live and ready with no checks, and forbids caching', async () => {
    const app = await startApp(<Health />);
    for (const url of ['/health/live', '/health/ready']) {
      const response = await app.inject(url);
      expect([response.statusCode, response.json()]).toEqual([200, { status: 'ok' }]);
      expect(response.headers['cache-control']).toBe('no-store');
    }
  });

  it('names the checks that throw, give false or are late, and only logs why', async () => {
    let signal: AbortSignal | undefined;
    const checks = {
      silent: () => undefined,
      zero: () => 0,
      throws: () => {
        throw new Error('secret');
      },
      rejects: () => Promise.reject(new Error('secret')),
      no: async () => false,
      late: (props: HandlerProps) => new Promise(() => (signal = props.signal as AbortSignal)),
    };
    const app = await startApp(<Health checks={checks} timeout={20} />);
    const response = await app.inject('/health/ready');
    const failed = ['throws', 'rejects', 'no', 'late'];
    expect(response.statusCode).toBe(503);
    expect(response.json()).toEqual({ error: 'Not ready', details: { failed } });
    expect(app.logs.map(({ check }) => check).sort()).toEqual(failed.toSorted());
    expect([app.logs[0].err.message, signal?.aborted]).toEqual(['secret', true]);
    expect((await app.inject('/health/live')).statusCode).toBe(200);
  });

  it('runs the checks together', async () => {
    let begun = 0;
    const meet = () => (begun++, until(() => begun === 2));
    const app = await startApp(<Health checks={{ a: meet, b: meet }} timeout={20_000} />);
    expect((await app.inject('/health/ready')).statusCode).toBe(200);
  });

  it('stands beneath the layers above, and gives checks their props', async () => {
    const seen: unknown[] = [];
    const app = await startApp(
      <Provider name="db" useValue="pool">
        <Middleware use={member}>
          <Group prefix="/ops">
            <Health path="/" checks={{ db: ({ db, user }) => seen.push(db, user) }} />
          </Group>
        </Middleware>
      </Provider>,
    );
    expect((await app.inject('/ops/live')).statusCode).toBe(403);
    expect((await app.inject('/ops/ready')).statusCode).toBe(403);
    expect((await app.inject({ url: '/ops/ready', headers: { key: 'a' } })).statusCode).toBe(200);
    expect(seen).toEqual(['pool', 'a']);
  });

  it('shows in the list of routes, with its guards and its file', async () => {
    const { plan } = await survey(
      <Server>
        <Middleware use={member}>
          <Health />
        </Middleware>
      </Server>,
    );
    const shared = { guards: ['Middleware(member)'], file: expect.stringContaining('health.test') };
    expect(routeData(plan)).toMatchObject({
      routes: [
        { url: '/health/live', ...shared },
        { url: '/health/ready', ...shared },
      ],
    });
  });

  it.each([
    [{ checks: { db: true } }, 'an object of functions'],
    [{ checks: [() => true] }, 'an object of functions'],
    [{ timeout: 0 }, 'milliseconds, from 1'],
    [{ children: <Get path="/" handler={() => 1} /> }, 'children'],
  ])('stops start-up for mistake %#', async (props, message) => {
    const error = await startupError(<Server>{Health(props as never)}</Server>);
    expect(error.message).toContain(message);
  });
});

describe('drainDelay', () => {
  it('keeps serving, but not ready, before onStop, streams and shutdownTimeout', async () => {
    const onStop = jest.fn();
    const source = new PassThrough({ objectMode: true });
    const app = await startApp(
      <Provider name="db" useFactory={() => ({})} onStop={onStop}>
        <Health />
        <Get path="/feed" handler={() => <Events source={source} />} />
      </Provider>,
      { drainDelay: 2000, shutdownTimeout: 1900 },
    );
    const url = await listen(app);
    const feed = await fetch(`${url}/feed`);
    expect((await fetch(`${url}/health/ready`)).headers.get('connection')).toBe('keep-alive');

    const closing = app.close();
    const ready = await fetch(`${url}/health/ready`);
    const live = await fetch(`${url}/health/live`);
    expect([ready.status, await ready.json()]).toEqual([503, { error: 'Shutting down' }]);
    expect([live.status, live.headers.get('connection')]).toEqual([200, 'close']);
    expect(onStop).not.toHaveBeenCalled();
    source.write({ data: 'still here' });

    await closing;
    expect(await feed.text()).toBe('data: still here\n\n');
    expect([onStop.mock.calls.length, app.logs]).toEqual([1, []]);
  });

  it('is skipped by an app that is not listening', async () => {
    const app = await startApp(<Health />, { drainDelay: 1_000_000 });
    await app.close();
    expect(app.logs).toEqual([]);
  });
});
