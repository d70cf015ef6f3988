import { once } from 'node:events';
import { connect } from 'node:net';

/** A TCP connection to a loopback port, for what an HTTP client would refuse to send. */
export async function rawClient(port: number | string, host = '127.0.0.1') {
  const socket = connect(Number(port), host);
  let received = '';
  socket.on('data', (chunk: Buffer) => (received += chunk.toString('latin1')));
  await once(socket, 'connect');
  socket.on('error', () => undefined);
  return {
    socket,
    received: () => received,
    /** All that the server sent, once it has hung up. */
    closed: new Promise<string>((resolve) => socket.once('close', () => resolve(received))),
    get: (path: string) => socket.write(`GET ${path} HTTP/1.1\r\nHost: test\r\n\r\n`),
  };
}

export const portOf = (url: string) => new URL(url).port;

export function parseResponse(text: string) {
  const [head = '', body = ''] = text.split('\r\n\r\n');
  return { status: Number(head.split(' ')[1]), body: JSON.parse(body) as unknown };
}
