import type { DestinationStream } from 'pino';
import { isFileDestination, isMultistream, isTransport, type Multistream } from '../pino-internals';
import type { Destination } from './destination';
import { GuardedFile } from './guarded-file';
import { GuardedStream } from './guarded-stream';
import { GuardedTransport } from './guarded-transport';
import { lossNotice, standardWriter } from './standard-streams';
import { limitFlushingAtExit } from './stuck-exit';

// Many apps may share a stream, as in a test suite. It gets one set of listeners.
const guards = new WeakMap<object, Destination>();

/** Makes any stream safe to log to. */
export function guard(stream: DestinationStream): Destination {
  const fd = stream === process.stdout ? 1 : stream === process.stderr ? 2 : undefined;
  if (fd) return standardWriter(fd) ?? sharedGuard(stream);
  const known = guards.get(stream);
  if (known) return known;
  const made = guardByKind(stream);
  guards.set(stream, made).set(made, made);
  return made;
}

const GUARD = Symbol.for('tagliatelle.logGuard');

/** A test runner loads this module anew for each file, but the process keeps its streams. */
function sharedGuard(stream: DestinationStream & { [GUARD]?: Destination }): Destination {
  return (stream[GUARD] ??= new GuardedStream(stream, lossNotice('a standard stream')));
}

function guardByKind(stream: DestinationStream): Destination {
  if (isMultistream(stream)) return guardEach(stream);
  if (isTransport(stream)) return new GuardedTransport(stream, lossNotice('a transport'));
  if (!isFileDestination(stream)) {
    limitFlushingAtExit();
    return new GuardedStream(stream, lossNotice('a stream'));
  }
  const writer = (stream.fd === 1 || stream.fd === 2) && standardWriter(stream.fd);
  if (!writer) return new GuardedFile(stream, lossNotice('a file'));
  return stream.sync ? unbatched(writer) : writer;
}

/** Writes each line at once, where the destination takes it. `format` may rewrite it first. */
export function unbatched(
  target: Destination,
  format = (line: string): string => line,
): Destination {
  return {
    write(line) {
      target.write(format(line));
      target.flushSync();
    },
    flush: (done) => target.flush(done),
    flushSync: () => target.flushSync(),
    settle: () => target.settle(),
  };
}

/** A guard for each of the streams, so that one which fails costs the others nothing. */
function guardEach(multistream: Multistream): Destination {
  const entries = (): { stream: Destination }[] =>
    multistream.streams.map((entry) => ({ ...entry, stream: guard(entry.stream) }));
  const settle = async (): Promise<void> => {
    await Promise.all(entries().map(({ stream }) => stream.settle()));
  };
  // A stream may fail to open before the first line.
  entries();
  return Object.create(multistream, {
    streams: { get: entries },
    flush: { value: (done: () => void) => void settle().then(() => done()) },
    settle: { value: settle },
  }) as Destination;
}
