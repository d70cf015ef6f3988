import { constants, fstatSync, openSync } from 'node:fs';
import { DescriptorWriter } from './descriptor-writer';
import type { Destination, OnLoss } from './destination';
import { stopBlocking } from './socket-internals';

type Descriptor = 1 | 2;

// One for each in the process: with a buffer each, the lines of two apps would be shuffled.
const writers = new Map<Descriptor, Destination>();

function streamAt(fd: Descriptor): NodeJS.WriteStream {
  return fd === 1 ? process.stdout : process.stderr;
}

/**
 * Our writer for standard output or error. There is none where Node's stream has to be used: a test
 * runner or a process manager has replaced its `write`, or Windows has to convert the text.
 */
export function standardWriter(fd: Descriptor): Destination | undefined {
  const stream = streamAt(fd);
  const isReplaced = stream.write !== (Object.getPrototypeOf(stream) as typeof stream).write;
  if (isReplaced || process.platform === 'win32') return undefined;
  if (!writers.has(fd)) {
    const onLoss = fd === 1 ? lossNotice('standard output') : () => undefined;
    writers.set(fd, new DescriptorWriter(withoutBlocking(fd), onLoss));
  }
  return writers.get(fd);
}

/**
 * Node keeps a terminal blocking, and a child process that inherits a pipe makes that blocking for
 * us too. Linux can open either anew, with flags of our own. A socket has to be reset each time.
 */
function withoutBlocking(fd: Descriptor): () => number {
  const stream = streamAt(fd);
  try {
    // After a plain stat of a pipe, Node's require() stops following links, which pnpm relies on.
    if (stream.isTTY || fstatSync(fd, { bigint: true }).isFIFO()) {
      const { O_WRONLY, O_NONBLOCK, O_NOCTTY } = constants;
      const own = openSync(`/proc/self/fd/${fd}`, O_WRONLY | O_NONBLOCK | O_NOCTTY);
      return () => own;
    }
  } catch {
    // Another system, or another user's pipe.
  }
  if (stream.isTTY) return () => fd;
  return () => {
    stopBlocking(stream);
    return fd;
  };
}

/** Says on standard error, the first time only, that a destination loses lines. */
export function lossNotice(name: string): OnLoss {
  let isSaid = false;
  return (cause) => {
    if (isSaid) return;
    isSaid = true;
    const { message = cause } = Object(cause) as { message?: unknown };
    const reason = typeof message === 'string' ? message.split('\n', 1)[0] : 'it failed';
    const text = `tagliatelle: log lines for ${name} are being dropped: ${reason}`;
    const writer = standardWriter(2);
    // The console, unlike the stream beneath it, ignores a failure to write.
    if (!writer) return console.error(text);
    writer.write(`${text}\n`);
    writer.flushSync();
  };
}
