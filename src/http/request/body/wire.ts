import type { FastifyRequest } from 'fastify';

interface Wire {
  length: number;
  start: Buffer | undefined;
}

const wires = new WeakMap<FastifyRequest, Wire>();

/** Notes what arrives of an encoded body, before any `preParsing` hook gets to it. */
export function watchWire(request: FastifyRequest): void {
  const wire: Wire = { length: 0, start: undefined };
  wires.set(request, wire);
  // Unlike `on`, this does not set the stream flowing.
  request.raw.prependListener('data', (chunk: Buffer | string) => {
    wire.length += Buffer.byteLength(chunk);
    wire.start ??= Buffer.from(chunk.slice(0, 64));
  });
}

/** Whether `bytes` are not what the client sent, because a plugin has undone their encoding. */
export function wasDecodedByHook(request: FastifyRequest, bytes: Buffer): boolean {
  const { length, start } = wires.get(request) ?? {};
  if (!start) return false;
  return length !== bytes.length || !start.equals(bytes.subarray(0, start.length));
}
