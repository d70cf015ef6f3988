import type { WebSocket } from '@fastify/websocket';

/**
 * Resolves after the `close` listeners. It is not one itself, for a handler may remove them all,
 * so it relies on ws calling `emit`. test/integrations/websocket/upgrades.test.tsx pins that.
 */
export function untilClosed(socket: WebSocket): Promise<void> {
  const emit = socket.emit.bind(socket);
  return new Promise((resolve) => {
    socket.emit = (event: string | symbol, ...args: unknown[]): boolean => {
      if (event === 'close') setImmediate(resolve);
      return emit(event, ...args);
    };
  });
}
