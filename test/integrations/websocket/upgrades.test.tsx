import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import proxy from '@fastify/http-proxy';
import { createPlugin, Get, Post } from 'tagliatelle';
import { WS } from 'tagliatelle/websocket';
import { WebSocketServer } from 'ws';
import { proxyListenerOf } from '../../../src/integrations/seam/sockets/http-proxy-internals';
import { untilClosed } from '../../../src/integrations/seam/sockets/ws-internals';
import { listen, startApp, until } from '../../support/apps';
import { handshake, openSocket, sendRaw } from './client';

const Proxy = createPlugin('Proxy', proxy);
const Plugin = createPlugin<{ setUp }>('test', (fastify, { setUp }) => setUp(fastify));
const own = [
  <WS path="/ws" />,
  <Get path="/page" handler={() => 'the page'} />,
  <Post path="/echo" handler={({ body }) => body} />,
];
const h2c =
  'POST /echo HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n' +
  'Content-Type: application/json\r\nContent-Length: 7\r\n\r\n{"n":1}';

let upstream: WebSocketServer;
beforeAll(async () => {
  upstream = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  upstream.on('connection', (socket) => socket.send('upstream'));
  await once(upstream, 'listening');
});
afterAll(() => upstream.close());
const upstreamUrl = () => `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`;

async function expectAnswer(url: string, request: string, part: string) {
  const raw = sendRaw(url, request);
  await until(() => raw.text.includes(part)).finally(() => raw.socket.destroy());
  expect(raw.text.match(/HTTP\/1.1 /g)).toHaveLength(1);
}

test('beside a proxy of sockets, each upgrade is taken or answered', async () => {
  const app = await startApp([<Proxy upstream={upstreamUrl()} prefix="/api" websocket />, own]);
  const url = await listen(app);
  await expectAnswer(url, h2c, '{"n":1}');
  await expectAnswer(url, handshake('/page'), 'the page');
  await expectAnswer(url, handshake('/unknown'), '404 Not Found');
  const [proxied, ours] = [await openSocket(`${url}/api/a`), await openSocket(`${url}/ws`)];
  ours.socket.send('echo');
  expect([await proxied.next(), await ours.next()]).toEqual(['upstream', 'echo']);
  // If this fails, @fastify/http-proxy has changed: see http-proxy-internals.ts.
  expect(app.server.listeners('upgrade')).toContain(proxyListenerOf(app.server));
});

test("a proxy of every URL leaves the tree's own sockets alone", async () => {
  const url = await listen(await startApp([<Proxy upstream={upstreamUrl()} websocket />, own]));
  const [proxied, ours] = [await openSocket(`${url}/a`), await openSocket(`${url}/ws`)];
  ours.socket.send('echo');
  expect([await proxied.next(), await ours.next()]).toEqual(['upstream', 'echo']);
});

test('another library gets time to take an upgrade, and what it leaves is answered', async () => {
  const other = new WebSocketServer({ noServer: true });
  const onUpgrade = (request, socket, head) => {
    if (request.url !== '/other') return;
    setTimeout(
      () =>
        other.handleUpgrade(request, socket, head, (ws) =>
          ws.on('message', () => ws.send('other')),
        ),
      50,
    );
  };
  const app = await startApp([own, <Plugin setUp={(f) => f.server.on('upgrade', onUpgrade)} />]);
  const url = await listen(app);
  const taken = await openSocket(`${url}/other`);
  const leaving = sendRaw(url, handshake('/page'));
  await expectAnswer(url, h2c, '{"n":1}');
  leaving.socket.resetAndDestroy();
  await expectAnswer(url, handshake('/page'), 'the page');
  taken.socket.send('still there?');
  expect(await taken.next()).toBe('other');
  taken.socket.terminate();
});

test('ws still announces a close through emit, as ws-internals.ts assumes', async () => {
  const { socket } = await openSocket(upstreamUrl());
  const closed = untilClosed(socket);
  socket.removeAllListeners('close').close();
  await closed;
  expect(socket.readyState).toBe(socket.CLOSED);
});
