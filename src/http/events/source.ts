import { Readable } from 'node:stream';
import {
  fromIterable,
  fromNodeStream,
  fromWebStream,
  type ChunkSource,
} from '../response/byte-stream';

export type Source = AsyncIterable<unknown> | Iterable<unknown>;

export function isSource(value: unknown): value is Source {
  if (typeof value !== 'object' || value === null) return false;
  return Symbol.asyncIterator in value || Symbol.iterator in value;
}

/** A stream's own iterator cannot be closed while it waits, nor before it has begun. */
export function openSource(source: Source): ChunkSource {
  if (source instanceof Readable) return fromNodeStream(source);
  return 'getReader' in source ? fromWebStream(source as ReadableStream) : fromIterable(source);
}
