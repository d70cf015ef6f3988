import { randomBytes } from 'node:crypto';
import dns from 'node:dns';
import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import { createPlugin, Get, Post, Provider, render, Server } from 'tagliatelle';
import { listen, startApp, until } from '../support/apps';
import { portOf, rawClient } from './raw-client';

const never = () => new Promise(() => undefined);
const signalListeners = () => process.listenerCount('SIGTERM') + process.listenerCount('SIGINT');

/** An app whose route answers when the test says so, and that records the order of events. */
async function heldApp(props = {}) {
  const events: string[] = [];
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const Closing = createPlugin('Closing', (fastify) =>
    fastify.addHook('onClose', async () => void events.push('plugin closed')),
  );
  const handler = async () => {
    events.push('began');
    await released;
    events.push('finished');
    return 'held answer';
  };
  const app = await startApp(
    <Provider name="db" useValue={{}} dispose={() => events.push('disposed')}>
      <Closing />
      <Get path="/held" handler={handler} />
      <Get path="/quick" handler={() => 'quick answer'} />
      <Post path="/echo" handler={({ body }) => body} />
    </Provider>,
    { shutdownTimeout: 20_000, ...props },
  );
  return { app, events, release };
}

const IN_ORDER = ['began', 'finished', 'plugin closed', 'disposed'];

afterEach(() => jest.restoreAllMocks());

describe('close()', () => {
  it('refuses new connections, answers the request in flight, and then disposes', async () => {
    const { app, events, release } = await heldApp();
    const port = portOf(await listen(app));
    const client = await rawClient(port);
    client.get('/held');
    await until(() => events.length);

    const closing = app.close();
    await until(() => !app.server.listening);
    await expect(rawClient(port)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    release();
    await closing;

    expect(await client.closed).toMatch(/connection: close.*held answer$/is);
    expect(events).toEqual(IN_ORDER);
    expect(app.logs).toEqual([]);
  });

  it('does not wait for a connection that is idle or has never sent a request', async () => {
    const { app } = await heldApp();
    const port = portOf(await listen(app));
    const [silent, idle] = [await rawClient(port), await rawClient(port)];
    idle.get('/quick');
    await until(idle.received);

    await app.close();

    await Promise.all([silent.closed, idle.closed]);
    expect(app.logs).toEqual([]);
  });

  it('closes a keep-alive connection whose response ends after closing began', async () => {
    let finish!: () => void;
    const app = await startApp(
      <Get
        path="/"
        handler={({ reply }) => {
          reply.hijack().raw.write('first');
          finish = () => reply.raw.end('last');
        }}
      />,
    );
    const client = await rawClient(portOf(await listen(app)));
    client.get('/');
    await until(client.received);

    const closing = app.close();
    await sleep(200);
    finish();
    await closing;

    expect(await client.closed).toMatch(/keep-alive.*first.*last/is);
    expect(app.logs).toEqual([]);
  });

  it('lets a slow reader receive the whole of a large response', async () => {
    const size = 32 * 1024 * 1024;
    let isSent = false;
    const handler = () => ((isSent = true), Buffer.alloc(size, 'x'));
    const app = await startApp(<Get path="/" handler={handler} />, { shutdownTimeout: 25_000 });
    const client = await rawClient(portOf(await listen(app)));
    client.socket.pause();
    client.get('/');
    await until(() => isSent);

    const closing = app.close();
    await sleep(300);
    client.socket.resume();
    await closing;

    expect((await client.closed).split('\r\n\r\n')[1]?.length).toBe(size);
  });

  it('answers a request that was still arriving, and every pipelined one', async () => {
    const { app, events, release } = await heldApp();
    const port = portOf(await listen(app));
    const [slow, pipelined] = [await rawClient(port), await rawClient(port)];
    slow.socket.write('POST /echo HTTP/1.1\r\nHost: test\r\n');
    pipelined.socket.write(
      'GET /held HTTP/1.1\r\nHost: test\r\n\r\nGET /quick HTTP/1.1\r\nHost: test\r\n\r\n',
    );
    await until(() => events.length);

    const closing = app.close();
    await sleep(200);
    slow.socket.write('Content-Type: text/plain\r\nContent-Length: 4\r\n\r\nlate');
    release();
    await closing;

    expect(await slow.closed).toMatch(/^HTTP\/1.1 200.*late$/s);
    expect(await pipelined.closed).toMatch(/held answer.*quick answer$/s);
  });

  it('lets a handler finish whose client has left, before plugins and providers close', async () => {
    const { app, events, release } = await heldApp();
    const client = await rawClient(portOf(await listen(app)));
    client.get('/held');
    await until(() => events.length);
    client.socket.destroy();

    const closing = app.close();
    await sleep(200);
    release();
    await closing;

    expect(events).toEqual(IN_ORDER);
  });

  it('drains the second server that localhost gets, and stops it accepting at once', async () => {
    const { lookup } = dns;
    const both = ['127.0.0.1', '127.0.0.2'].map((address) => ({ address, family: 4 }));
    jest.spyOn(dns, 'lookup').mockImplementation(((host: string, options: never, done: never) => {
      if (host !== 'localhost' || !Object(options).all) return lookup(host, options, done);
      (done as (error: null, found: unknown) => void)(null, both);
    }) as never);
    const { app, events, release } = await heldApp();
    const port = portOf(await app.listen({ host: 'localhost', port: 0 }));
    const second = '127.0.0.2';
    expect(app.addresses()).toContainEqual(expect.objectContaining({ address: second }));
    const garbled = await rawClient(port, second);
    garbled.socket.write('nonsense\r\n\r\n');
    expect(await garbled.closed).toContain('{"error":');
    const [silent, client] = [await rawClient(port, second), await rawClient(port, second)];
    client.get('/held');
    await until(() => events.length);

    const closing = app.close();
    await silent.closed;
    await expect(rawClient(port, second)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    release();
    await closing;

    expect(await client.closed).toContain('held answer');
    expect(events).toEqual(IN_ORDER);
  });

  it('drains TLS connections, whether busy, silent or without a handshake', async () => {
    // A pre-shared key needs no certificate.
    const psk = randomBytes(32);
    const tls = { ciphers: 'PSK-AES128-GCM-SHA256', maxVersion: 'TLSv1.2' } as const;
    const https = { ...tls, pskCallback: () => psk };
    const { app, events, release } = await heldApp({ options: { https } });
    const port = Number(portOf(await listen(app)));
    const secure = () =>
      connectTls(port, '127.0.0.1', {
        ...tls,
        pskCallback: () => ({ psk, identity: 'test' }),
        checkServerIdentity: () => undefined,
      });
    const [bare, silent, busy] = [await rawClient(port), secure(), secure()];
    await once(silent, 'secureConnect');
    silent.on('error', () => undefined).resume();
    busy.write('GET /held HTTP/1.1\r\nHost: test\r\n\r\n');
    await until(() => events.length);

    const closing = app.close();
    await until(() => bare.socket.closed && silent.closed);
    release();

    expect(String(await busy.toArray())).toContain('held answer');
    await closing;
    expect(app.logs).toEqual([]);
  });

  it('ends an HTTP/2 session after its request', async () => {
    const { app, events, release } = await heldApp({ options: { http2: true } });
    const session = connectHttp2(await listen(app));
    const answer = session.request({ ':path': '/held' }).toArray();
    await until(() => events.length);

    const closing = app.close();
    await sleep(200);
    release();
    await closing;

    expect(String(await answer)).toBe('held answer');
    expect(app.logs).toEqual([]);
  });

  it('cuts a request at the time limit, says so, and still disposes', async () => {
    const exit = jest.spyOn(process, 'exit').mockImplementation();
    const { app, events } = await heldApp({ shutdownTimeout: 50 });
    const client = await rawClient(portOf(await listen(app)));
    client.get('/held');
    await until(() => events.length);

    await app.close();

    expect(await client.closed).toBe('');
    expect(events).toEqual(['began', 'disposed']);
    expect(app.logs).toMatchObject([
      { msg: expect.stringContaining('50 ms'), waitingFor: 'requests', connections: 1 },
    ]);
    expect(exit).not.toHaveBeenCalled();
  });

  const Hanging = createPlugin('Hanging', (fastify) => fastify.addHook('onClose', never));

  it.each([
    ['providers', <Provider name="stuck" useValue={{}} dispose={never} children={[]} />],
    ['plugins', <Hanging />],
  ])('outlasts %s that never close, and disposes the rest', async (waitingFor, stuck) => {
    const dispose = jest.fn();
    const app = await startApp(
      <Provider name="db" useValue={{}} dispose={dispose}>
        {stuck}
      </Provider>,
      { shutdownTimeout: 200 },
    );

    await app.close();

    expect(dispose).toHaveBeenCalledTimes(1);
    expect(app.logs).toMatchObject([{ waitingFor }]);
  });

  it('closes once, and every caller waits for the end', async () => {
    const { app, events } = await heldApp();
    const first = app.close();
    await new Promise<void>((resolve) => app.close(resolve));
    expect(events).toEqual(['plugin closed', 'disposed']);

    await first;
    await app.close();
    expect(events).toHaveLength(2);
  });
});

describe('signal listeners', () => {
  it('are not added by createApp', async () => {
    const before = signalListeners();
    await listen((await heldApp()).app);
    expect(signalListeners()).toBe(before);
  });

  it('are shared by rendered apps, and gone when the last one is closed', async () => {
    const before = signalListeners();
    const tree = <Server port={0} host="127.0.0.1" children={[]} />;
    const [first, second] = [await render(tree), await render(tree)];
    expect(signalListeners()).toBe(before + 2);

    await first.close();
    expect(signalListeners()).toBe(before + 2);
    await second.close();
    expect(signalListeners()).toBe(before);
  });
});

it('explains a port in use in one line, having closed what it opened', async () => {
  const before = signalListeners();
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  const { port } = other.address() as AddressInfo;
  const dispose = jest.fn();

  const error = await render(
    <Server port={port} host="127.0.0.1">
      <Provider name="db" useValue={{}} dispose={dispose} />
    </Server>,
  ).catch((thrown: unknown) => thrown);
  other.close();

  expect(error).toMatchObject({
    message: `TAG_LISTEN_FAILED: Port ${port} on 127.0.0.1 is already in use. Stop the program that has it, or choose another port.`,
    cause: { code: 'EADDRINUSE' },
  });
  expect(dispose).toHaveBeenCalledTimes(1);
  expect(signalListeners()).toBe(before);
});
