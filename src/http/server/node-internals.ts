import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';

// Node's own bookkeeping. To keep the same by public means, every request would need listeners.
// test/http/server/node-internals.test.ts pins each.

interface HttpSocket extends Duplex {
  _httpMessage?: ServerResponse | null;
  parser?: { incoming?: IncomingMessage | null } | null;
}

/** The response that is being written to a connection. */
export function responseOn(socket: HttpSocket): ServerResponse | undefined {
  return socket._httpMessage ?? undefined;
}

/** A connection's latest request, which with pipelining is not the one being answered. */
export function latestRequestOn(socket: HttpSocket): IncomingMessage | undefined {
  return socket.parser?.incoming ?? undefined;
}

/** Whether Node has handed the request's connection to the server's `upgrade` listeners. */
export function wasHandedOver(request: IncomingMessage): boolean {
  return (request as { upgrade?: boolean }).upgrade === true;
}

/** `server.close()` would close idle connections at once. Gives the way to do that later. */
export function takeOverIdleClosing(
  server: Partial<Pick<Server, 'closeIdleConnections'>>,
): () => void {
  const closeIdle = server.closeIdleConnections?.bind(server);
  server.closeIdleConnections = () => undefined;
  return () => closeIdle?.();
}
