import { Readable } from 'node:stream';
import { types } from 'node:util';
import type { FastifyReply } from 'fastify';
import { describeValue } from '../../errors/describe-value';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import { isElement } from '../../jsx/element';
import { Draft } from '../../pipeline/outcome/draft';
import type { Outlet } from '../../pipeline/outcome/outlet';
import { guardStream } from '../../pipeline/outcome/release-body';
import { applyWebResponse } from '../../pipeline/outcome/web-response';
import { asBuffer, byteStream, fromIterable, fromNodeStream, fromWebStream } from './byte-stream';
import type { ChunkSource } from './byte-stream';

type Body = Record<string | symbol, unknown>;

const BYTES = 'application/octet-stream';
const EVENT_STREAM = /^\s*text\/event-stream\b/i;
const WITHOUT_JSON = new Set<unknown>(['WeakMap', 'WeakSet', 'WeakRef']);

/** Turns a body into what Fastify sends rightly and safely: data, text, a Buffer or a stream of bytes. */
export function toPayload(body: unknown, reply: FastifyReply, outlet: Outlet): unknown {
  if (typeof body === 'function' || typeof body === 'symbol') throw unsendable(body);
  if (typeof body !== 'object' || body === null || Array.isArray(body)) return body;
  if (ArrayBuffer.isView(body)) return sendable(Buffer.isBuffer(body) ? body : asBuffer(body));
  if (body instanceof Error || outlet.writesTo(body)) return body;

  const { pipe, getReader, on } = body as Body;
  if (typeof pipe === 'function') {
    if (typeof on !== 'function') throw unsendable(body);
    const stream = body as Readable;
    guardStream(stream, outlet);
    return streamed(
      stream.readableObjectMode === false ? stream : fromNodeStream(stream),
      reply,
      outlet,
    );
  }
  if (typeof getReader === 'function')
    return streamed(fromWebStream(body as ReadableStream), reply, outlet);
  if (isElement(body)) throw unsendable(body);

  const kind = (body as Body)[Symbol.toStringTag];
  if (kind !== undefined || Symbol.asyncIterator in body || Symbol.iterator in body) {
    return typeof (body as Body).toJSON === 'function'
      ? body
      : converted(body, kind, reply, outlet);
  }
  if (!(body instanceof RegExp)) return body;
  throw unsendable(body);
}

/** Fastify takes bytes in shared memory for data. */
function sendable(bytes: Buffer | undefined): Buffer | undefined {
  return bytes && types.isSharedArrayBuffer(bytes.buffer) ? Buffer.from(bytes) : bytes;
}

/** JSON would make `{}` of each of these. By its tag, as a sandbox or a polyfill has its own class. */
function converted(body: object, kind: unknown, reply: FastifyReply, outlet: Outlet): unknown {
  if (types.isAnyArrayBuffer(body)) return sendable(asBuffer(body));
  if (types.isSet(body)) return [...body];
  if (types.isMap(body)) return asRecord(body);
  if (WITHOUT_JSON.has(kind)) throw unsendable(body);
  switch (kind) {
    case 'Response': {
      const draft = new Draft();
      applyWebResponse(body as Response, draft);
      reply.code(draft.status as number).headers(draft.headers ?? {});
      return toPayload(draft.body, reply, outlet);
    }
    case 'Blob':
    case 'File': {
      const blob = body as Blob;
      typeUnlessSet(reply, blob.type || BYTES).header('content-length', blob.size);
      return toPayload(blob.stream(), reply, outlet);
    }
    case 'FormData':
    case 'URLSearchParams': {
      const encoded = new Response(body as FormData);
      const type = encoded.headers.get('content-type') as string;
      // Only this type holds the boundary between the parts.
      if (kind === 'FormData') reply.type(type);
      return toPayload(encoded.body, typeUnlessSet(reply, type), outlet);
    }
  }
  return givesChunks(body, reply) ? streamed(fromIterable(body), reply, outlet) : body;
}

/** An iterable with fields of its own, such as a page of results, is data unless the type says not. */
function givesChunks(body: object, reply: FastifyReply): body is Iterable<unknown> {
  const isAsync = Symbol.asyncIterator in body;
  if (!isAsync && (!(Symbol.iterator in body) || types.isBoxedPrimitive(body))) return false;
  if (Object.keys(body).length === 0) return true;
  if (!isAsync) return false;
  const type = String(reply.getHeader('content-type') ?? 'application/json');
  return typeof (body as Body).next === 'function' || !/[/+]json\s*(?:;|$)/i.test(type);
}

function asRecord(map: Map<unknown, unknown>): object {
  if ([...map.keys()].some((key) => Object(key) === key || typeof key === 'symbol'))
    throw unsendable(map);
  return Object.fromEntries(map as Map<string, unknown>);
}

function typeUnlessSet(reply: FastifyReply, type: string): FastifyReply {
  return reply.hasHeader('content-type') ? reply : reply.type(type);
}

function streamed(source: Readable | ChunkSource, reply: FastifyReply, outlet: Outlet): Readable {
  const stream =
    'pipe' in source
      ? source
      : byteStream(source, (err) => reply.log.error({ err }, "Closing a response's body failed"));
  guardStream(stream, outlet);
  // Fastify would read the stream to an end that it may not have, with nothing to hold it back.
  const { statusCode, raw } = reply;
  if (reply.request.method === 'HEAD' || statusCode === 204 || statusCode === 304) {
    return Readable.from([], { objectMode: false });
  }
  // Node holds the headers until the first chunk, and an event may be hours away. By now the hooks
  // have run, and the turn's wait lets a source that fails at once still get its 500.
  raw.once('pipe', (piped: Readable) => {
    if (!EVENT_STREAM.test(String(raw.getHeader('content-type')))) return;
    setImmediate(() => {
      if (!stream.destroyed && !piped.destroyed && !raw.headersSent && !outlet.hasEnded())
        raw.flushHeaders();
    });
  });
  return stream;
}

function unsendable(body: unknown): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_INVALID_RESULT',
    summary: `A response's body is ${isElement(body) ? 'JSX' : describeValue(body)}, which cannot be sent.`,
    fix: 'Send data, text, bytes, a stream or a generator. Return JSX rather than pass it to reply.send().',
  });
}
