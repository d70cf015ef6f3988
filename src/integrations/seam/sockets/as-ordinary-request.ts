import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { Server as TlsServer } from 'node:tls';

const MAX_HEADERS = 1000;
const TOO_MANY_HEADERS =
  'HTTP/1.1 431 Request Header Fields Too Large\r\nConnection: close\r\n\r\n';

/**
 * Hands a connection back to the HTTP server, with its request stripped of `Upgrade`. Once a
 * server listens for upgrades, Node reads no body and keeps no watch on any request that asks for
 * one, and some ordinary clients ask for h2c in every request.
 */
export function asOrdinaryRequest(
  server: Server,
  { method, url, httpVersion, rawHeaders }: IncomingMessage,
  socket: Duplex,
  rest: Buffer,
): void {
  // Node drops the headers past its limit. Without its Content-Length, a body would be a request.
  const limit = server.maxHeadersCount ?? MAX_HEADERS;
  if (limit > 0 && rawHeaders.length >= 2 * limit) {
    socket.on('error', () => socket.destroy()).end(TOO_MANY_HEADERS, () => socket.destroy());
    return;
  }
  const lines = [`${method} ${url} HTTP/${httpVersion}`];
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at] as string;
    if (name.toLowerCase() !== 'upgrade') lines.push(`${name}: ${rawHeaders[at + 1]}`);
  }
  socket.unshift(Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'), rest]));
  server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket);
}
