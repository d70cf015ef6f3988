import { EventEmitter, on, once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { PassThrough } from 'node:stream';
import compress from '@fastify/compress';
import fc from 'fast-check';
import {
  createPlugin,
  currentProps,
  Events,
  Get,
  Halt,
  Headers,
  Interceptor,
  Provider,
  RequestContext,
  Server,
  start,
  Task,
  type HandlerProps,
  type Next,
  type ServerEvent,
} from 'tagliatelle';
import { portOf, rawClient } from '../../app/raw-client';
import { listen, startApp, until } from '../../support/apps';

const never = () => new Promise<never>(() => undefined);

async function open(url: string, headers = {}) {
  const request = get(url, { headers, agent: false });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  const client = { response, text: '', leave: () => request.destroy() };
  response.setEncoding('utf8').on('data', (chunk: string) => (client.text += chunk));
  response.on('error', () => undefined);
  const ended = new Promise((resolve) => response.once('close', () => resolve(response.complete)));
  return Object.assign(client, { ended });
}

async function sent(...events: unknown[]) {
  const app = await startApp(
    <Get path="/" handler={() => <Events source={events as ServerEvent[]} />} />,
  );
  return { response: await app.inject('/'), logs: app.logs };
}

/** A route that follows an emitter, and a provider that notes the end of its scope. */
function feed() {
  const emitter = new EventEmitter();
  const state = { disposed: 0 };
  const events = ({ signal }: HandlerProps) => <Events source={on(emitter, 'x', { signal })} />;
  const route = (handler = events) => (
    <Provider name="db" scope="request" useFactory={() => ({})} dispose={() => state.disposed++}>
      <Get path="/" handler={(props: HandlerProps) => props.db && handler(props)} />
    </Provider>
  );
  return { emitter, state, events, route, listeners: () => emitter.listenerCount('x') };
}

describe('the format', () => {
  it('sends text as it is and other data as JSON, with its headers', async () => {
    const { response } = await sent(
      { data: 'a\r\nb\rc\n' },
      [{ data: { a: '\n' }, event: 'é', id: 0, retry: 5 }, { data: '' }],
      [],
      { data: null, id: '' },
    );
    expect(response.body).toBe(
      'data: a\ndata: b\ndata: c\ndata: \n\n' +
        'event: é\nid: 0\nretry: 5\ndata: {"a":"\\n"}\n\ndata: \n\nid: \ndata: null\n\n',
    );
    expect(response.headers).toMatchObject({
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-cache, no-transform',
      'x-accel-buffering': 'no',
    });
  });

  it('lets no data forge a field or an event', async () => {
    const piece = fc.constantFrom('\r', '\n', '\0', ':', ' ', 'id: 1', 'event: x', '\u2028');
    const texts = fc.sample(fc.string({ unit: piece }), { seed: 1, numRuns: 300 });
    const { response } = await sent(...texts.map((data) => ({ data })));
    const frames = response.body.split('\n\n').slice(0, -1);
    const lines = frames.map((frame) => frame.split(/\r\n|\r|\n/));
    expect(lines.flat().filter((line) => !line.startsWith('data: '))).toEqual([]);
    expect(lines.map((all) => all.map((line) => line.slice(6)).join('\n'))).toEqual(
      texts.map((text) => text.replace(/\r\n?/g, '\n')),
    );
  });

  it.each([
    ...['\r', '\n', '\0'].flatMap((character) => [
      [{ data: 1, id: `a${character}b` }, 'whose id holds a line break'],
      [{ data: 1, event: `a${character}b` }, 'whose event holds a line break'],
    ]),
    [{ data: 1, id: {} }, 'whose id is an object'],
    [{ data: 1, retry: '1\ndata: x' }, 'whose retry is a string'],
    [{ data: 1, type: 'x' }, 'with the field "type"'],
    [{ event: 'x' }, 'whose data is undefined'],
    [{ data: new Map() }, 'an instance of Map'],
    ['text', 'gave a string'],
  ] as [unknown, string][])('logs %j and ends the stream', async (event, message) => {
    const { response, logs } = await sent({ data: 'first' }, event, { data: 'last' });
    expect(response.body).toBe('data: first\n\n');
    expect(logs.map(({ err }) => err.message)).toEqual([expect.stringContaining(message)]);
  });

  it('keeps a Cache-Control that the route chose', async () => {
    const handler = () => [
      <Headers headers={{ 'Cache-Control': 'no-store' }} />,
      <Events source={[]} />,
    ];
    const app = await startApp(<Get path="/" handler={handler} />);
    expect((await app.inject('/')).headers['cache-control']).toBe('no-store');
  });

  it.each([
    [{ source: async function* numbers() {} }, '"source" of <Events> is the function numbers'],
    [{ source: [], heartbeat: -1 }, '"heartbeat" of <Events> is -1'],
  ])('answers 500 for the props %j', async (props, message) => {
    const app = await startApp(<Get path="/" handler={() => Events(props as never)} />);
    expect((await app.inject('/')).statusCode).toBe(500);
    expect(app.logs[0].err.message).toContain(message);
  });
});

describe('an open stream', () => {
  it('sends its headers at once, and ends quietly when the client leaves', async () => {
    const { emitter, state, route, listeners } = feed();
    const app = await startApp(route());
    const client = await open(await listen(app));
    emitter.emit('x', { data: 1 });
    await until(() => client.text === 'data: 1\n\n');
    expect([listeners(), state.disposed]).toEqual([1, 0]);

    client.leave();
    await until(() => state.disposed === 1);
    expect([listeners(), app.logs]).toEqual([0, []]);
  });

  it('sends a comment on each heartbeat', async () => {
    const handler = () => <Events source={new PassThrough()} heartbeat={5} />;
    const client = await open(await listen(await startApp(<Get path="/" handler={handler} />)));
    await until(() => client.text.length >= 9);
    expect(client.text).toMatch(/^(?::\n\n)+$/);
  });

  it.each([new Error('broken'), new DOMException('broken', 'AbortError')])(
    'logs a source that throws %s, and ends cleanly',
    async (error) => {
      async function* source() {
        yield { data: 1 };
        throw error;
      }
      const app = await startApp(<Get path="/" handler={() => <Events source={source()} />} />);
      const client = await open(await listen(app));
      expect([await client.ended, client.text]).toEqual([true, 'data: 1\n\n']);
      expect(app.logs).toMatchObject([{ level: 50, msg: 'The source of an event stream failed' }]);
    },
  );

  it("runs the source in the request's context, and its clean-up before disposal", async () => {
    const { state, route } = feed();
    const seen: unknown[] = [];
    async function* source() {
      try {
        for (;;) yield { data: 'x'.repeat(50_000) + currentProps().request.url };
      } finally {
        await new Promise(setImmediate);
        seen.push(state.disposed, currentProps().request.url);
      }
    }
    const app = await startApp(
      <RequestContext>
        {route(() => (
          <Events source={source()} />
        ))}
      </RequestContext>,
    );
    const client = await open(await listen(app));
    await until(() => client.text.length > 500_000);
    client.leave();
    await until(() => state.disposed === 1);
    expect([seen, app.logs]).toEqual([[0, '/'], []]);
  });

  it('closes a Node stream and a web stream that are waiting', async () => {
    const cancel = jest.fn();
    const node = new PassThrough({ objectMode: true });
    const sources = [node, new ReadableStream({ cancel })];
    const app = await startApp(<Get path="/" handler={() => <Events source={sources.pop()!} />} />);
    const url = await listen(app);
    (await open(url)).leave();
    (await open(url)).leave();
    await app.close();
    expect([node.destroyed, cancel.mock.calls.length, app.logs]).toEqual([true, 1, []]);
  });

  it('stops asking for events while the client reads none, and cuts it at shutdown', async () => {
    let count = 0;
    function* source() {
      for (; ; count++) yield { data: 'x'.repeat(65_536) };
    }
    const app = await startApp([
      <Get path="/" handler={() => <Events source={source()} heartbeat={1} />} />,
      <Get path="/count" handler={() => ({ count })} />,
    ]);
    const url = await listen(app);
    const client = await rawClient(portOf(url));
    client.socket.pause();
    client.get('/');
    await until(() => count > 0);
    for (let same = 0, last = 0; same < 20 && count < 1000; last = count) {
      await (await fetch(`${url}/count`)).text();
      same = count === last ? same + 1 : 0;
    }
    // The kernel's buffers hold a few megabytes.
    expect(count).toBeLessThan(1000);
    await app.close();
    client.socket.destroy();
    expect(app.logs).toEqual([]);
  });

  it.each([{}, { customTypes: /^text\// }])('passes @fastify/compress with %p', async (options) => {
    const Compress = createPlugin('Compress', (fastify) => fastify.register(compress, options));
    const { emitter, route } = feed();
    const app = await startApp(
      <Compress>
        {route()}
        <Get path="/text" handler={() => 'x'.repeat(5000)} />
      </Compress>,
    );
    const [url, headers] = [await listen(app), { 'accept-encoding': 'gzip' }];
    const client = await open(url, headers);
    emitter.emit('x', { data: 1 });
    await until(() => client.text === 'data: 1\n\n');
    expect((await open(`${url}/text`, headers)).response.headers['content-encoding']).toBe('gzip');
  });
});

describe('a stream that is never sent', () => {
  it('is released after HEAD', async () => {
    const { state, route, listeners } = feed();
    const app = await startApp(route());
    const response = await fetch(await listen(app), { method: 'HEAD' });
    expect(response.headers.get('content-type')).toContain('text/event-stream');
    await until(() => state.disposed === 1);
    expect([listeners(), app.logs]).toEqual([0, []]);
  });

  it.each([
    ['replaces it', () => 'other', 200],
    ['throws', () => <Halt />, 403],
  ])('is released when an interceptor %s', async (_, after, status) => {
    const { state, route, listeners } = feed();
    const app = await startApp(
      <Interceptor use={(_props: HandlerProps, next: Next) => next().then<unknown>(after)}>
        {route()}
      </Interceptor>,
    );
    const response = await app.inject('/');
    expect(response.statusCode).toBe(status);
    expect(response.headers['content-type']).not.toContain('event-stream');
    await until(() => state.disposed === 1);
    expect([listeners(), app.logs]).toEqual([0, []]);
  });

  it('is released when a tag before it halts', async () => {
    const { events, route, listeners } = feed();
    const halting = (props: HandlerProps) => (
      <>
        <Halt />
        {events(props)}
      </>
    );
    const app = await startApp(route(halting));
    expect((await app.inject('/')).statusCode).toBe(403);
    await until(() => listeners() === 0);
  });

  it('fails a task, and is released', async () => {
    const { events, listeners } = feed();
    const app = await start(
      <Server>
        <Task name="feed" handler={events} />
      </Server>,
    );
    await expect(app.run('feed')).rejects.toThrow('<Events> answers a request');
    await app.close();
    expect(listeners()).toBe(0);
  });
});

describe('shutdown', () => {
  it('ends a stream beneath an interceptor, even if its source ignores the signal', async () => {
    const { state, route } = feed();
    let signal: AbortSignal | undefined;
    async function* source(props: HandlerProps) {
      signal = props.signal as AbortSignal;
      yield await never();
    }
    const app = await startApp(
      <Interceptor use={(_props: HandlerProps, next: Next) => next()}>
        {route((props) => (
          <Events source={source(props)} />
        ))}
      </Interceptor>,
    );
    const client = await open(await listen(app));
    expect(signal?.aborted).toBe(false);
    await app.close();
    expect([await client.ended, signal?.aborted, state.disposed]).toEqual([true, true, 1]);
    expect(app.logs).toEqual([]);
  });

  it('ends one that begins meanwhile with a 200, after which a browser tries again', async () => {
    const { events, listeners } = feed();
    let closing: Promise<unknown> | undefined;
    const handler = async (props: HandlerProps) => {
      closing = app.close();
      await until(() => !app.server.listening);
      return events(props);
    };
    const app = await startApp(<Get path="/" handler={handler} />);
    const client = await open(await listen(app));
    await closing;
    expect([client.response.statusCode, await client.ended, listeners()]).toEqual([200, true, 0]);
    expect(app.logs).toEqual([]);
  });
});
