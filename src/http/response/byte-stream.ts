import { finished, PassThrough, Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { types } from 'node:util';
import { describeValue } from '../../errors/describe-value';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import { adopt } from '../../pipeline/outcome/adopt';
import { asError } from '../failure/thrown';

/** Anything that gives a body piece by piece. */
export interface ChunkSource {
  next(): unknown;
  /** Called once, whether or not the source was read to its end. */
  close(): unknown;
}

// A source that never waits would otherwise keep every other request waiting.
const CHUNKS_PER_TURN = 256;

/** A stream that fails on a chunk that is not bytes or text, where Node would throw out of reach. */
export function byteStream(source: ChunkSource, onCloseError: (error: unknown) => void): Readable {
  let count = 0;
  const pull = async (stream: Readable): Promise<void> => {
    while (!stream.destroyed) {
      const { done, value } = (await adopt(source.next())) as IteratorResult<unknown, unknown>;
      if (done) return void stream.push(null);
      const bytes = bytesOf(types.isPromise(value) ? await value : value);
      if (++count % CHUNKS_PER_TURN === 0) await nextTurn();
      if (bytes.length > 0) return void stream.push(bytes);
    }
  };
  return new Readable({
    read() {
      pull(this).catch((error: unknown) => this.destroy(asError(error)));
    },
    destroy(error, done) {
      // Not awaited: a generator that is waiting for its next event hears of this only afterwards.
      new Promise((resolve) => resolve(source.close())).catch(onCloseError);
      done(error);
    },
  });
}

export function asBuffer(value: unknown): Buffer | undefined {
  if (ArrayBuffer.isView(value))
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  return types.isAnyArrayBuffer(value) ? Buffer.from(value) : undefined;
}

function bytesOf(chunk: unknown): Buffer {
  const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : asBuffer(chunk);
  if (bytes) return bytes;
  throw new TagliatelleError({
    code: 'TAG_INVALID_RESULT',
    summary: `A response's stream or generator gave ${describeValue(chunk)}, which is neither bytes nor text.`,
    fix: 'Turn each item into text, as with JSON.stringify, or return an array of them.',
  });
}

export function fromIterable(iterable: AsyncIterable<unknown> | Iterable<unknown>): ChunkSource {
  const iterator =
    Symbol.asyncIterator in iterable
      ? iterable[Symbol.asyncIterator]()
      : iterable[Symbol.iterator]();
  return { next: () => iterator.next(), close: () => iterator.return?.() };
}

export function fromWebStream(stream: ReadableStream<unknown>): ChunkSource {
  const reader = stream.getReader();
  // Cancelling a stream that has failed rejects with the failure, which has been reported.
  return { next: () => reader.read(), close: () => reader.cancel().catch(() => undefined) };
}

export function fromNodeStream(stream: Readable): ChunkSource {
  let iterator: AsyncIterator<unknown> | undefined;
  const readable = Symbol.asyncIterator in stream ? stream : modernised(stream);
  return {
    next: () => (iterator ??= readable[Symbol.asyncIterator]()).next(),
    close: () => (stream as Partial<Readable>).destroy?.(),
  };
}

/** A stream of the oldest kind has only `pipe` and events. */
function modernised(stream: Readable): Readable {
  const through = new PassThrough({ objectMode: true }).on('error', () => undefined);
  finished(stream, { writable: false }, (error) => error && through.destroy(error));
  stream.pipe(through);
  return through;
}
