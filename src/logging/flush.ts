import { setTimeout as sleep } from 'node:timers/promises';
import type { DestinationStream } from 'pino';

export type Transport = DestinationStream &
  NodeJS.EventEmitter & { destroyed: boolean; end(): void; ref(): void };

interface Buffered {
  flush?(done: () => void): void;
  writableLength?: number;
  /** pino's own destinations call back from `flush` while a write is still under way. */
  _writing?: boolean;
}

// A user's stream may never drain, and does not get to hold up closing.
const PATIENCE = 1000;

/** Waits until a stream has written what it holds. It is not ours, so it stays open. */
export async function flushStream(destination: DestinationStream): Promise<void> {
  const stream = destination as Buffered;
  const deadline = performance.now() + PATIENCE;
  let isFlushed = typeof stream.flush !== 'function';
  if (!isFlushed) stream.flush?.(() => (isFlushed = true));
  const isBusy = (): boolean => !isFlushed || !!stream._writing || !!stream.writableLength;
  while (isBusy() && performance.now() < deadline) await sleep(2);
}

/** Ends a transport's worker, once it has written every line. */
export function endTransport(transport: Transport): Promise<void> {
  return new Promise((resolve) => {
    // The listener stays: each line that a cut request writes later is an error event.
    transport.once('close', resolve).on('error', () => resolve());
    if (transport.destroyed) return resolve();
    transport.ref();
    transport.end();
  });
}
