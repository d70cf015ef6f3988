import { Readable, type Transform } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { PluginNode } from '../seam';
import { settingsFor, type Settings } from './settings';
import { scheduleFor } from './speed';
import { borrowHook, quietOnceDestroyed, type OnSend } from './throttle-internals';

/** The `onSend` hook that slows a payload to the speed of the tag at `node`. */
export async function slowDown(fastify: FastifyInstance, node: PluginNode): Promise<OnSend> {
  const throttle = await borrowHook(fastify, {
    streamPayloads: true,
    bufferPayloads: true,
    stringPayloads: true,
    async: true,
    bytesPerSecond: (request) => scheduleFor(request, node),
  });

  return async (request, reply, given) => {
    if (!isSlowed(given, settingsFor(request, node))) return given;
    const payload = isWebStream(given) ? Readable.fromWeb(given) : given;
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

function isSlowed(payload: unknown, settings: Settings): boolean {
  if (!settings.speed) return false;
  if (typeof payload === 'string') return settings.stringPayloads;
  return Buffer.isBuffer(payload) ? settings.bufferPayloads : settings.streamPayloads;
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
