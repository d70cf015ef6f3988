import { AsyncResource } from 'node:async_hooks';
import { captureRejectionSymbol, EventEmitter } from 'node:events';
import type { WebSocket } from '@fastify/websocket';

// These replace a socket's `emit`. test/integrations/websocket/ws.test.tsx pins what they assume.

type Emit = (event: string | symbol, ...args: unknown[]) => boolean;

/** Past this many waiting messages the socket is paused, so that they cannot fill the memory. */
const MAX_WAITING = 16;

/**
 * Makes what a socket's listeners throw or reject with go to `fail`, where it would otherwise end
 * the process. They also run in the request's async context, for `currentProps()`.
 */
export function guardListeners(socket: WebSocket, fail: (error: unknown) => void): void {
  Reflect.apply(EventEmitter, socket, [{ captureRejections: true }]);
  const emit = socket.emit.bind(socket) as Emit;
  const guarded: Emit = (event, ...args) => {
    try {
      return emit(event, ...args);
    } catch (error) {
      fail(error);
      return true;
    }
  };
  Object.assign(socket, { emit: AsyncResource.bind(guarded), [captureRejectionSymbol]: fail });
}

/**
 * Keeps what arrives while an async handler has yet to listen for messages, until it does or
 * `handle` settles. A client often sends its first message the moment that it is connected.
 */
export async function withEarlyMessages(socket: WebSocket, handle: () => unknown): Promise<void> {
  const emit = socket.emit.bind(socket) as Emit;
  let waiting: Parameters<Emit>[] | undefined = [];
  const deliver = (): void => {
    const events = waiting ?? [];
    waiting = undefined;
    if (events.length >= MAX_WAITING) socket.resume();
    for (const event of events) emit(...event);
  };
  const holdBack: Emit = (event, ...args) => {
    if (event === 'newListener' && args[0] === 'message') queueMicrotask(deliver);
    if (event === 'close') deliver();
    if (event !== 'message' || !waiting) return emit(event, ...args);
    if (waiting.push([event, ...args]) === MAX_WAITING) socket.pause();
    return true;
  };
  // Node emits 'newListener' only if something listens for it.
  Object.assign(socket, { emit: holdBack }).on('newListener', () => undefined);
  try {
    await handle();
  } finally {
    deliver();
  }
}
