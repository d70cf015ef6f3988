import { Readable } from 'node:stream';
import {
  currentProps,
  Get,
  Group,
  Halt,
  HttpError,
  Interceptor,
  Middleware,
  Post,
  Provider,
  RateLimiter,
  RequestContext,
  Server,
} from 'tagliatelle';
import type { HandlerProps, Next } from 'tagliatelle';
import { WS, type SocketHandler } from 'tagliatelle/websocket';
import { listen, startApp, startupError, until } from '../../support/apps';
import { handshake, openSocket, sendRaw, untilNoConnections } from './client';

const requireUser = ({ headers }: HandlerProps) =>
  headers['x-user'] ? { user: headers['x-user'] } : <Halt code={401} />;
const asAda = { headers: { 'x-user': 'ada' } };

async function serve(...args: Parameters<typeof startApp>) {
  const app = await startApp(...args);
  return { app, url: await listen(app) };
}

function latch() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

test('with no handler it echoes text and binary messages', async () => {
  const { url } = await serve(<WS path="/echo" />);
  const { socket, next } = await openSocket(`${url}/echo/`);
  const kinds: boolean[] = [];
  socket.on('message', (_data, isBinary) => kinds.push(isBinary));
  socket.send('a');
  socket.send(Buffer.from('b'));
  expect([await next(), await next(), kinds]).toEqual(['a', 'b', [false, true]]);
});

test('the handler gets the props, and only those that it reads are made', async () => {
  const unused = jest.fn();
  const seen: unknown[] = [];
  const handler: SocketHandler = ({ socket, user, params, query, motto }) =>
    socket.send(JSON.stringify({ user, params, query, motto }));
  const { url } = await serve(
    <Group prefix="/:org-id">
      <Middleware use={({ params }: HandlerProps) => void seen.push({ ...params })}>
        <Middleware use={requireUser}>
          <Provider name="unused" useFactory={unused} scope="request">
            <Provider name="motto" useValue="hi">
              <WS path="/rooms/:room-id/*rest" handler={handler} />
            </Provider>
          </Provider>
        </Middleware>
      </Middleware>
    </Group>,
  );
  const { next } = await openSocket(`${url}/o/rooms/7/a/b?q=1`, asAda);
  const params = { 'org-id': 'o', 'room-id': '7', rest: 'a/b' };
  expect(JSON.parse(await next())).toEqual({ user: 'ada', params, query: { q: '1' }, motto: 'hi' });
  expect(seen).toEqual([params]);
  expect(unused).not.toHaveBeenCalled();
});

describe('guards', () => {
  test.each([
    [401, requireUser],
    [403, () => Promise.resolve(false)],
    [402, () => Promise.reject(new HttpError(402))],
    [500, () => null],
  ])('refuse with %i before the upgrade, and leave no connection', async (status, use) => {
    const handler = jest.fn();
    const { app, url } = await serve(
      <Middleware use={use as never}>
        <WS path="/a" handler={handler} />
      </Middleware>,
    );
    const raw = sendRaw(url, handshake('/a'));
    await until(() => raw.text.endsWith('}'));
    expect(raw.text).toMatch(new RegExp(`^HTTP/1.1 ${status} .*Connection: close`, 's'));
    await untilNoConnections(app);
    expect(handler).not.toHaveBeenCalled();
  });

  test('a limiter counts connections', async () => {
    const { url } = await serve(<RateLimiter max={1}>{<WS path="/a" />}</RateLimiter>);
    await openSocket(`${url}/a`);
    await expect(openSocket(`${url}/a`)).rejects.toThrow('429');
  });

  test('two tags keep their own guards and options, and two apps their own sockets', async () => {
    const tree = [
      <WS path="/small" options={{ maxPayload: 4 }} />,
      <Middleware use={requireUser}>
        <WS path="/private" />
      </Middleware>,
    ];
    const [{ app, url }, other] = await Promise.all([serve(tree), serve(tree)]);
    await expect(openSocket(`${url}/private`)).rejects.toThrow('401');
    const small = await openSocket(`${url}/small`);
    const large = await openSocket(`${url}/private`, asAda);
    await other.app.close();
    for (const { socket } of [small, large]) socket.send('too long');
    expect([await small.closed, await large.next()]).toEqual([1009, 'too long']);
    expect(app.logs).toEqual([]);
  });
});

describe('a request that is not for a socket', () => {
  const tree = [
    <WS path="/rooms/:id" />,
    <Get path="/rooms/new" handler={() => 'form'} />,
    <Get
      path="/big"
      handler={() => Readable.from(Array(64).fill('x'.repeat(65536)).concat('end'))}
    />,
    <Post path="/echo" handler={({ body }: HandlerProps) => body} />,
  ];

  test.each([
    ['/rooms/new', /^HTTP\/1.1 200 .*form$/s],
    ['/unknown', /^HTTP\/1.1 404 .*"Not Found"}$/s],
    ['/echo', /^HTTP\/1.1 405 .*}$/s],
    ['/rooms/%zz', /^HTTP\/1.1 400 .*}$/s],
    ['/big', /^HTTP\/1.1 200 .*end\r\n0\r\n\r\n$/s],
  ])('gets the ordinary answer at %s, and leaves no connection', async (path, answer) => {
    const { app, url } = await serve(tree);
    const raw = sendRaw(url, handshake(path));
    await until(() => answer.test(raw.text.slice(0, 300) + raw.text.slice(-100)));
    raw.socket.end();
    await untilNoConnections(app);
    expect(raw.text).not.toContain('Switching Protocols');
  });

  test('does not hold up closing', async () => {
    const { app, url } = await serve(tree);
    const raw = sendRaw(url, handshake('/unknown'));
    await until(() => raw.text.endsWith('}'));
    await app.close();
    await until(() => raw.socket.readableEnded);
    expect(raw.text).toContain('404');
  });

  test('keeps its body and its connection when it offers another protocol', async () => {
    const { url } = await serve(tree);
    const post = (body: string) =>
      'POST /echo HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n' +
      `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
    const raw = sendRaw(url, post('{"n":1}') + post('{"n":2}') + handshake('/rooms/1'));
    await until(() => raw.text.includes('101 Switching'));
    expect(raw.text.match(/{"n":\d}/g)).toEqual(['{"n":1}', '{"n":2}']);
    raw.socket.destroy();
  });

  test('is refused if it has more headers than Node keeps', async () => {
    const { app, url } = await serve(tree);
    const body = 'GET /rooms/new HTTP/1.1\r\nHost: localhost\r\n\r\n';
    const more = `${'a:b\r\n'.repeat(1100)}Content-Length: ${body.length}\r\n\r\n`;
    const raw = sendRaw(url, handshake('/unknown').slice(0, -2) + more + body);
    await until(() => raw.socket.readableEnded);
    expect(raw.text.match(/HTTP\/1.1 \d+/g)).toEqual(['HTTP/1.1 431']);
    await untilNoConnections(app);
  });

  test('gets 426 at the URL of a socket', async () => {
    const response = await (await startApp(tree)).inject('/rooms/1');
    expect([response.statusCode, response.headers.upgrade]).toEqual([426, 'websocket']);
  });

  test('gets 400 for a malformed handshake', async () => {
    const { app, url } = await serve(tree);
    const raw = sendRaw(url, handshake('/rooms/1').replace('AAAA', ''));
    await until(() => raw.text.includes('400 Bad Request'));
    await untilNoConnections(app);
  });
});

describe('an error', () => {
  const fail = () => {
    throw new Error('secret');
  };
  const failLater = () => Promise.resolve().then(fail);

  test.each<[string, SocketHandler]>([
    ['the handler throws', fail],
    ['the handler rejects with', failLater],
    ['a listener throws', ({ socket }) => socket.on('message', fail)],
    ['a listener rejects with', ({ socket }) => socket.on('message', failLater as () => void)],
  ])('that %s closes the socket, and is logged once', async (_name, handler) => {
    const { app, url } = await serve(<WS path="/a" handler={handler} />);
    const { socket, closed } = await openSocket(`${url}/a`);
    socket.send('x');
    expect(await closed).toBe(1011);
    expect(app.logs).toMatchObject([{ err: { message: 'secret' }, reqId: expect.any(String) }]);
  });

  test('goes to errorHandler if there is one', async () => {
    const { url } = await serve(
      <WS path="/a" handler={fail} errorHandler={(_error, socket) => socket.close(4000)} />,
    );
    expect(await (await openSocket(`${url}/a`)).closed).toBe(4000);
  });
});

test('messages that arrive before an async handler listens are kept, in order', async () => {
  const ready = latch();
  const handler: SocketHandler = async ({ socket }) => {
    socket.once('ping', ready.open);
    await ready.opened;
    socket.on('message', (data) => socket.send(data));
  };
  const { url } = await serve(<WS path="/a" handler={handler} />);
  const { socket, received } = await openSocket(`${url}/a`);
  const sent = Array.from({ length: 40 }, (_item, at) => `${at}`);
  sent.forEach((text, at) => (socket.send(text), at === 10 && socket.ping()));
  await until(() => received.length === sent.length);
  expect(received).toEqual(sent);
});

describe('the request scope', () => {
  function withSession(events: string[]) {
    const handler: SocketHandler = (props) => {
      props.socket.on('message', () => props.socket.send(currentProps().session));
      props.socket.on('close', () => events.push(`closed ${props.session}`));
    };
    const around = async (_props: HandlerProps, next: Next) => {
      const response = await next();
      events.push(`status ${response.status}`);
      return response;
    };
    return (
      <Provider
        name="session"
        scope="request"
        useFactory={() => 's1'}
        dispose={() => events.push('disposed')}
      >
        <RequestContext>
          <WS path="/plain" handler={handler} />
          <Interceptor use={around}>
            <WS path="/intercepted" handler={handler} />
          </Interceptor>
        </RequestContext>
      </Provider>
    );
  }

  test.each([
    ['/plain', 'close', ['closed s1', 'disposed']],
    ['/plain', 'terminate', ['closed s1', 'disposed']],
    ['/intercepted', 'close', ['closed s1', 'status 101', 'disposed']],
  ] as const)('at %s lives until the client calls %s', async (path, end, expected) => {
    const events: string[] = [];
    const { app, url } = await serve(withSession(events));
    const { socket, next } = await openSocket(url + path);
    socket.send('who');
    expect([await next(), events]).toEqual(['s1', []]);
    socket[end]();
    await until(() => events.includes('disposed'));
    expect([events, app.logs]).toEqual([expected, []]);
  });

  test('ends even if the handler removes every listener', async () => {
    const dispose = jest.fn();
    const { url } = await serve(
      <Provider name="session" scope="request" useFactory={() => 's1'} dispose={dispose}>
        <WS
          path="/a"
          handler={({ socket, session }) => socket.removeAllListeners().close(1000, session)}
        />
      </Provider>,
    );
    expect(await (await openSocket(`${url}/a`)).closed).toBe(1000);
    await until(() => dispose.mock.calls.length === 1);
  });

  test('ends with the app, whose sockets are closed with 1001', async () => {
    const events: string[] = [];
    const { app, url } = await serve(withSession(events));
    const { closed } = await openSocket(`${url}/plain`);
    await app.close();
    expect([await closed, events]).toEqual([1001, ['closed s1', 'disposed']]);
  });
});

describe('closing the app', () => {
  test('does not wait for a client that never answers', async () => {
    const { app, url } = await serve(<WS path="/a" />, { shutdownTimeout: 600_000 });
    const raw = sendRaw(url, handshake('/a'));
    await until(() => raw.text.includes('101'));
    await app.close();
    await until(() => raw.socket.readableEnded);
    expect(raw.text).toContain('\x03\xe9Server is shutting down');
  });

  test('refuses an upgrade that a guard was still looking at', async () => {
    const [arrived, verdict] = [latch(), latch()];
    const { app, url } = await serve(
      <Middleware use={() => (arrived.open(), verdict.opened)}>
        <WS path="/a" preClose={(done) => (setImmediate(verdict.open), done())} />
      </Middleware>,
    );
    const refused = expect(openSocket(`${url}/a`)).rejects.toThrow('503');
    await arrived.opened;
    await app.close();
    await refused;
  });
});

test.each([
  ['TAG_INVALID_PROP', <WS path="/a" handler={undefined} />],
  ['TAG_INVALID_PROP', <WS path="/a" {...{ handlr: () => 1 }} />],
  ['TAG_INVALID_ROUTE', <WS path="/a?b=c" />],
])('a mistake is %s at start-up', async (code, tag) => {
  expect((await startupError(<Server>{tag}</Server>)).code).toBe(code);
});
