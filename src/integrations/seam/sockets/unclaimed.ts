import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { responseOn } from '../../../http/server/node-internals';
import { proxyListenerOf } from './http-proxy-internals';

/** How many milliseconds another library gets to take an upgrade, as it may check it first. */
const PATIENCE = 2000;
/** The same, for one that has begun to watch the connection for errors. */
const LONG_PATIENCE = 30_000;

/** Calls `serve` unless another of the server's `upgrade` listeners takes the connection. */
export function unlessClaimed(
  server: Server,
  request: IncomingMessage,
  socket: Socket,
  serve: () => void,
): void {
  const { bytesWritten } = socket;
  const destroy = (): void => void socket.destroy();
  const watchers = socket.on('error', destroy).listenerCount('error');
  const isClaimed = (): boolean =>
    !socket.writable ||
    socket.bytesWritten > bytesWritten ||
    responseOn(socket) !== undefined ||
    socket.listenerCount('data') + socket.listenerCount('readable') > 0;
  const decide = (): void => {
    if (isClaimed()) return;
    socket.off('error', destroy);
    serve();
  };

  // By then every listener has seen it.
  setImmediate(() => {
    if (isClaimed() || !mayBeTakenLater(server, request)) return decide();
    const patience = socket.listenerCount('error') > watchers ? LONG_PATIENCE : PATIENCE;
    const timer = setTimeout(decide, patience).unref();
    socket.once('close', () => clearTimeout(timer));
  });
}

/** Ordinary clients offer h2c with every request, and must not be kept waiting. */
function mayBeTakenLater(server: Server, { headers }: IncomingMessage): boolean {
  const ours = 1;
  const others = server.listenerCount('upgrade') - ours - (proxyListenerOf(server) ? 1 : 0);
  return others > 0 && headers.upgrade?.toLowerCase() !== 'h2c';
}
