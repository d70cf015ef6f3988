import { Readable, type Transform } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type plugin from '@fastify/throttle';
import type { FastifyThrottleOptions } from '@fastify/throttle';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { loadPeer, type PluginNode } from '../seam';
import type { ThrottleProps } from './props';
import { scheduleFor } from './speed';

export type OnSend = (
  request: FastifyRequest,
  reply: FastifyReply,
  payload: unknown,
) => Promise<unknown>;

/** The `onSend` hook that slows a payload to the speed of the tag at `node`. */
export async function slowDown(fastify: FastifyInstance, node: PluginNode): Promise<OnSend> {
  const props = node.declaration.props as ThrottleProps;
  const { streamPayloads = true, bufferPayloads = true, stringPayloads = true } = props;
  const throttle = await borrowHook(fastify, {
    streamPayloads,
    bufferPayloads,
    stringPayloads,
    async: true,
    bytesPerSecond: (request) => scheduleFor(request, node),
  });

  return async (request, reply, given) => {
    const payload = streamPayloads && isWebStream(given) ? Readable.fromWeb(given) : given;
    try {
      const slowed = await throttle(request, reply, payload);
      if (slowed === payload) return payload;
      keepLength(reply, payload);
      return quietOnceDestroyed(slowed as Transform);
    } catch (error) {
      if (payload instanceof Readable) payload.destroy();
      throw error;
    }
  };
}

/** The plugin would add its hook to every route beneath it, on top of those of outer tags. */
async function borrowHook(
  fastify: FastifyInstance,
  options: FastifyThrottleOptions,
): Promise<OnSend> {
  const route = { onSend: [] as OnSend[] };
  await fastify.register(async (scope) => {
    const addHook = (_name: 'onRoute', hook: (options: object) => void): void => hook(route);
    // It logs a client's leaving as an error. Fastify logs the streams that really fail.
    Object.assign(scope, { addHook, log: scope.log.child({}, { level: 'silent' }) });
    await scope.register(loadPeer<typeof plugin>('Throttle', '@fastify/throttle'), options);
  });
  return route.onSend[0] as OnSend;
}

function isWebStream(payload: unknown): payload is ReadableStream {
  return typeof (payload as Partial<ReadableStream> | null | undefined)?.getReader === 'function';
}

/** Fastify gives a stream no length, and a slow download is where a progress bar matters. */
function keepLength(reply: FastifyReply, payload: unknown): void {
  if (typeof payload !== 'string' && !Buffer.isBuffer(payload)) return;
  if (!reply.hasHeader('transfer-encoding'))
    reply.header('content-length', Buffer.byteLength(payload));
}

/** The plugin's stream throws an uncaught error if it is destroyed just as a new second begins. */
function quietOnceDestroyed(stream: Transform): Transform {
  const transform = stream._transform.bind(stream);
  stream._transform = (...args) => {
    if (!stream.destroyed) transform(...args);
  };
  return stream;
}
