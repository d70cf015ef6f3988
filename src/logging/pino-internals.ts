// All that relies on what pino and its streams do not promise.
// test/logging/pino-internals.test.ts has a test for each export.
import type { EventEmitter } from 'node:events';
import type { Worker } from 'node:worker_threads';
import type { DestinationStream, Logger, LoggerOptions } from 'pino';

export type Stringifier = (value: unknown, ...rest: unknown[]) => string | undefined;

interface Parts {
  stream: DestinationStream;
  serializers: NonNullable<LoggerOptions['serializers']>;
  formatters: NonNullable<LoggerOptions['formatters']>;
  /** What redacts and writes each field, by its name. */
  stringifiers: Record<string | symbol, Stringifier | undefined>;
  /** Makes a line and writes it, once the level and the hook have let it pass. */
  write: (
    this: Logger,
    fields: Record<string, unknown> | null,
    message: unknown,
    level: number,
  ) => void;
}

/** By its description: a user's logger may come from another copy of pino, with other symbols. */
function symbolFor(logger: object, part: keyof Parts | 'wildcardFirst'): symbol | undefined {
  for (let at: object | null = logger; at; at = Object.getPrototypeOf(at) as object | null) {
    const found = Object.getOwnPropertySymbols(at).find(
      (key) => key.description === `pino.${part}`,
    );
    if (found) return found;
  }
  return undefined;
}

export function isPino(logger: object): boolean {
  return symbolFor(logger, 'write') !== undefined;
}

/** Replaces a part of a logger and of its later children. A logger that is not pino's has none. */
export function replacePart<Part extends keyof Parts>(
  logger: object,
  part: Part,
  replace: (current: Parts[Part]) => Parts[Part],
): void {
  const key = symbolFor(logger, part);
  if (key) Reflect.set(logger, key, replace(Reflect.get(logger, key) as Parts[Part]));
}

/** Wraps what redacts the fields that only paths with a leading `*` can match. */
export function wrapWildcardRedactor(
  logger: Logger,
  wrap: (redactor: Stringifier) => Stringifier,
): void {
  replacePart(logger, 'stringifiers', (stringifiers) => {
    const key = symbolFor(stringifiers, 'wildcardFirst');
    if (key && stringifiers[key]) stringifiers[key] = wrap(stringifiers[key]);
    return stringifiers;
  });
}

const SERIALIZERS = Symbol.for('pino.serializers');

/** A logger's serializers, with those that `child` was given. */
export function serializersOf(logger: Logger): Parts['serializers'] {
  return Reflect.get(logger, SERIALIZERS) as Parts['serializers'];
}

/** Whether this is `pino.stdSerializers.err`, of any copy of pino. */
export function isStandardErrorSerializer(serializer: { name: string } | undefined): boolean {
  return serializer?.name === 'errSerializer';
}

/** What `pino.destination` gives. */
export interface FileDestination extends DestinationStream, EventEmitter {
  fd: number;
  sync: boolean;
  flushSync(): void;
}

export function isFileDestination(stream: object): stream is FileDestination {
  return 'retryEAGAIN' in stream && 'flushSync' in stream;
}

/** What `pino.transport` gives. */
export interface Transport extends DestinationStream, EventEmitter {
  worker: Worker;
  ready: boolean;
  destroyed: boolean;
  closed: boolean;
  writableEnded: boolean;
  writableErrored: unknown;
  flushSync(): void;
  end(): void;
  ref(): void;
}

export function isTransport(stream: object): stream is Transport {
  return 'worker' in stream && 'flushSync' in stream;
}

/** What `pino.multistream` gives. Its methods read `this.streams` each time. */
export interface Multistream extends DestinationStream {
  streams: { stream: DestinationStream }[];
}

export function isMultistream(stream: object): stream is Multistream {
  return 'streamLevels' in stream && Array.isArray((stream as Partial<Multistream>).streams);
}

/**
 * Runs `flushSync` or `end` of one of pino's streams, and says whether it finished in time. They
 * block the thread: a file destination for ever, and a transport for ten seconds at each step.
 * Neither takes a time limit, but both sleep in `Atomics.wait` between their tries.
 */
export function blockAtMost(milliseconds: number, work: () => void): boolean {
  const { wait } = Atomics;
  const deadline = performance.now() + milliseconds;
  let isInTime = true;
  Atomics.wait = ((array: Int32Array, index: number, value: number, timeout = Infinity) => {
    const left = deadline - performance.now();
    if (left > 0) return wait(array, index, value, Math.min(timeout, left));
    isInTime = false;
    throw new Error('it takes no more lines');
  }) as typeof wait;
  try {
    work();
  } catch (error) {
    if (isInTime) throw error;
  } finally {
    Atomics.wait = wait;
  }
  return isInTime;
}

// How long a file destination sleeps before it tries a write again.
const RETRY_SLEEP = 100;

/** From now on, calls `giveUp` when file destinations have slept this long in `flushSync`. */
export function limitRetries(milliseconds: number, giveUp: () => void): void {
  const { wait } = Atomics;
  let slept = 0;
  Atomics.wait = ((array: Int32Array, index: number, value: number, timeout?: number) => {
    if (timeout === RETRY_SLEEP && (slept += timeout) > milliseconds) giveUp();
    return wait(array, index, value, timeout);
  }) as typeof wait;
}
