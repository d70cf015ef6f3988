import type { DestinationStream } from 'pino';

/** Where lines go. Whatever happens behind it, it does not throw, block for long, or fill memory. */
export interface Destination extends DestinationStream {
  flush(done: (error?: Error) => void): void;
  /** pino calls this after a `fatal` line. */
  flushSync(): void;
  /** Waits, for a limited time, until what it holds is written. It stays open. */
  settle(): Promise<void>;
}

/** How many bytes may wait for a slow destination. Past that, lines are dropped. */
export const MAX_BACKLOG = 16 * 1024 * 1024;

/** How long closing waits for a destination that takes nothing, in milliseconds. */
export const PATIENCE = 1000;

/** How long it waits for one that is, or may be, still at work. */
export const MAX_WAIT = 4000;

export const STALLED = 'it takes no more lines';

/** Hears why lines are being dropped. */
export type OnLoss = (cause: unknown) => void;
