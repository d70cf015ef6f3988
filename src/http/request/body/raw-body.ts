import type { FastifyRequest } from 'fastify';
import { HttpError } from '../../../errors/http-error';
import type { Place } from '../../../errors/place';
import { TagliatelleError } from '../../../errors/tagliatelle-error';

interface Recording {
  chunks: Buffer[];
  length: number;
  limit: number;
}

const recordings = new WeakMap<FastifyRequest, Recording>();

/** Keeps the bytes of a request's body as they arrive, whoever parses them. */
export function recordBody(request: FastifyRequest): void {
  const recording: Recording = { chunks: [], length: 0, limit: request.routeOptions.bodyLimit };
  recordings.set(request, recording);
  // Unlike `on`, this does not set the stream flowing.
  request.raw.prependListener('data', (chunk: Buffer | string) => {
    recording.length += Buffer.byteLength(chunk);
    // An upload may be far larger than what may be held in memory.
    if (recording.length > recording.limit) recording.chunks = [];
    else recording.chunks.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
  });
}

export function isRecorded(request: FastifyRequest): boolean {
  return recordings.has(request);
}

/** The whole body. A part of it must never pass for that, since a signature is checked against it. */
export function recordedBody(request: FastifyRequest, place: Place): Buffer {
  const recording = recordings.get(request) as Recording;
  const { chunks, length, limit } = recording;
  if (length > limit) {
    throw new HttpError(413, `Request body is too large: over ${limit} bytes.`);
  }
  if (hasBody(request) && !request.raw.readableEnded) {
    throw new TagliatelleError({
      code: 'TAG_NOT_PROVIDED',
      summary: '"rawBody" was read before the whole body had arrived.',
      fix: 'Read it beneath the tag or the plugin that reads this kind of body.',
      place,
    });
  }
  if (chunks.length !== 1) recording.chunks = [Buffer.concat(chunks)];
  return recording.chunks[0] as Buffer;
}

/** As Fastify decides whether to parse one. */
function hasBody({ method, headers }: FastifyRequest): boolean {
  if (method === 'GET' || method === 'HEAD' || headers['content-length'] === '0') return false;
  const announced = headers['content-type'] ?? headers['transfer-encoding'];
  return announced !== undefined || Number(headers['content-length']) > 0;
}
