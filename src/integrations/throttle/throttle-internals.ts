import type { Transform } from 'node:stream';
import type plugin from '@fastify/throttle';
import type { FastifyThrottleOptions } from '@fastify/throttle';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { loadPeer, replaceMethod } from '../seam';

// @fastify/throttle exports neither its hook nor its stream.
// test/integrations/plugin-internals.test.ts pins what this assumes of them.

export type OnSend = (
  request: FastifyRequest,
  reply: FastifyReply,
  payload: unknown,
) => Promise<unknown>;

/** The plugin would add its hook to every route beneath it, on top of those of outer tags. */
export async function borrowHook(
  fastify: FastifyInstance,
  options: FastifyThrottleOptions,
): Promise<OnSend> {
  const route = { onSend: [] as OnSend[] };
  await fastify.register(async (scope) => {
    replaceMethod(scope, 'addHook', (_name: 'onRoute', hook: (options: object) => void) =>
      hook(route),
    );
    // It logs a client's leaving as an error. Fastify logs the streams that really fail.
    scope.log = scope.log.child({}, { level: 'silent' });
    await scope.register(loadPeer<typeof plugin>('Throttle', '@fastify/throttle'), options);
  });
  return route.onSend[0] as OnSend;
}

/** The plugin's stream throws an uncaught error if it is destroyed just as a new second begins. */
export function quietOnceDestroyed(stream: Transform): Transform {
  const transform = stream._transform.bind(stream);
  stream._transform = (...args) => {
    if (!stream.destroyed) transform(...args);
  };
  return stream;
}
