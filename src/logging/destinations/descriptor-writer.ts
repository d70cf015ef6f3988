import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  MAX_BACKLOG,
  MAX_WAIT,
  PATIENCE,
  STALLED,
  type Destination,
  type OnLoss,
} from './destination';

const CHUNK = 16 * 1024;
const MAX_RETRY_DELAY = 50;
const NEWLINE = 0x0a;

/**
 * Writes to a descriptor that does not block. pino's own destination retries a full disk for ever
 * as the process exits, and holds up the exit with a write on the thread pool that nobody reads.
 */
export class DescriptorWriter implements Destination {
  /** Lines that came after the first in this turn of the event loop. They share one system call. */
  private batch = '';
  private readonly backlog: Buffer[] = [];
  private backlogSize = 0;
  private isScheduled = false;
  private isMidLine = false;
  private isExiting = false;
  /** Set when waiting has proved useless, until something is written again. */
  private isGivenUp = false;
  private lastProgress = 0;
  private waiting: (() => void)[] = [];

  /** `descriptor` is asked before each write. */
  constructor(
    private readonly descriptor: () => number,
    private readonly onLoss: OnLoss,
  ) {
    process.once('exit', () => this.drainAtExit());
  }

  write(line: string): void {
    if (this.backlogSize > MAX_BACKLOG) return this.onLoss(STALLED);
    this.batch += line;
    if (this.isScheduled && !this.isExiting && this.batch.length < CHUNK) return;
    this.flushSync();
    if (this.isScheduled) return;
    this.isScheduled = true;
    setImmediate(() => this.resume(1));
  }

  flush(done: () => void): void {
    this.flushSync();
    if (this.backlogSize === 0) return process.nextTick(done);
    // One wait serves all callers, and ends even if nobody reads.
    if (this.waiting.push(done) > 1) return;
    void this.drain().then(() => this.waiting.splice(0).forEach((call) => process.nextTick(call)));
  }

  /** Writes as much as the descriptor takes at once. */
  flushSync(): void {
    if (this.batch) {
      if (this.backlogSize === 0) this.lastProgress = performance.now();
      // A write that failed may have left half a line behind.
      const chunk = Buffer.from(
        this.isMidLine && this.backlogSize === 0 ? `\n${this.batch}` : this.batch,
      );
      this.batch = '';
      this.backlog.push(chunk);
      this.backlogSize += chunk.length;
    }
    try {
      while (this.backlog.length > 0 && this.writeFirstChunk());
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EAGAIN' || code === 'EBUSY') return;
      this.backlog.length = this.backlogSize = 0;
      this.onLoss(error);
    }
  }

  async settle(): Promise<void> {
    await this.drain();
    this.giveUpOnBacklog();
  }

  private writeFirstChunk(): boolean {
    const chunk = this.backlog[0] as Buffer;
    const written = writeSync(this.descriptor(), chunk);
    if (written === 0) return false;
    if (written === chunk.length) this.backlog.shift();
    else this.backlog[0] = chunk.subarray(written);
    this.backlogSize -= written;
    this.isMidLine = chunk[written - 1] !== NEWLINE;
    this.lastProgress = performance.now();
    this.isGivenUp = false;
    return true;
  }

  private resume(delay: number): void {
    const before = this.lastProgress;
    this.flushSync();
    this.isScheduled = this.backlogSize > 0;
    if (!this.isScheduled) return;
    const next = this.lastProgress === before ? Math.min(delay * 2, MAX_RETRY_DELAY) : 1;
    setTimeout(() => this.resume(next), next).unref();
  }

  private async drain(): Promise<void> {
    const start = performance.now();
    while (this.isWorthWaiting(start)) await sleep(1);
  }

  private drainAtExit(): void {
    this.isExiting = true;
    const start = performance.now();
    const nothing = new Int32Array(new SharedArrayBuffer(4));
    while (this.isWorthWaiting(start)) Atomics.wait(nothing, 0, 0, 1);
    this.giveUpOnBacklog();
  }

  private isWorthWaiting(start: number): boolean {
    const wasGivenUp = this.isGivenUp;
    this.flushSync();
    if (this.backlogSize === 0 || wasGivenUp) return false;
    const now = performance.now();
    return now - start < MAX_WAIT && now - Math.max(start, this.lastProgress) < PATIENCE;
  }

  private giveUpOnBacklog(): void {
    this.isGivenUp = this.backlogSize > 0;
    if (this.isGivenUp) this.onLoss(STALLED);
  }
}
