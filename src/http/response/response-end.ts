import { AsyncResource } from 'node:async_hooks';
import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';

/** Whether the response is complete or its client has gone. */
export function hasEnded({ raw, request }: FastifyReply): boolean {
  return raw.destroyed || raw.writableFinished || request.raw.socket?.destroyed === true;
}

/** Calls `listener` once, when the response is complete or its client has gone. */
export function whenEnded(reply: FastifyReply, listener: () => void): void {
  if (hasEnded(reply)) return queueMicrotask(listener);
  if (reply.raw.socket !== null) return void reply.raw.once('close', listener);

  // A pipelined response has no socket until its turn, and hears nothing if that never comes.
  const waiting = waitersOn(reply.request.raw.socket);
  // Its events fire in the async context of the response before it, which is another request's.
  const once: () => void = AsyncResource.bind(() => {
    if (waiting.delete(once)) listener();
  });
  waiting.add(once);
  reply.raw.once('close', once);
}

const waiters = new WeakMap<Socket, Set<() => void>>();

function waitersOn(socket: Socket): Set<() => void> {
  const known = waiters.get(socket);
  if (known) return known;
  const waiting = new Set<() => void>();
  waiters.set(socket, waiting);
  socket.once('close', () => waiting.forEach((waiter) => waiter()));
  return waiting;
}
