import { once } from 'node:events';
import { connect } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { WebSocket, type ClientOptions } from 'ws';
import { until } from '../../support/apps';

/** Opens a WebSocket that keeps what it receives. Rejects with the status of a refusal. */
export async function openSocket(url: string, options: ClientOptions = {}, protocol?: string) {
  const socket = new WebSocket(url.replace('http', 'ws'), protocol, options);
  const received: string[] = [];
  socket.on('message', (data: Buffer) => received.push(data.toString()));
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  await once(socket, 'open');
  const next = async () => {
    await until(() => received.length > 0);
    return received.shift()!;
  };
  return { socket, received, closed, next };
}

export const handshake = (path: string) =>
  `GET ${path} HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n` +
  'Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n';

/** Writes `text` to a plain connection that never answers, and never closes by itself. */
export function sendRaw(url: string, text: string) {
  const socket = connect({
    host: '127.0.0.1',
    port: Number(new URL(url).port),
    allowHalfOpen: true,
  });
  const raw = { socket, text: '' };
  socket.on('data', (data) => (raw.text += data.toString('latin1'))).on('error', () => undefined);
  socket.unref().write(text);
  return raw;
}

/** Resolves once the server holds no connection. */
export function untilNoConnections({ server }: FastifyInstance) {
  let count = -1;
  return until(() => {
    server.getConnections((_error, now) => (count = now));
    return count === 0;
  });
}
