import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DestinationStream } from 'pino';
import { MAX_BACKLOG, PATIENCE, STALLED, type Destination, type OnLoss } from './destination';
import { killIfExitWouldHang } from './stuck-exit';

/** All that a stream may have. pino asks only for `write`. */
type AnyStream = Partial<Omit<Writable, 'write'>> & {
  write(line: string): unknown;
  flush?(done: (error?: Error) => void): unknown;
  flushSync?(): void;
  writableErrored?: unknown;
};

// pino tells a stream that has this flag about each line, in these fields.
const WANTS_METADATA = Symbol.for('pino.metadata');
const METADATA = ['lastLevel', 'lastMsg', 'lastObj', 'lastTime', 'lastLogger'];

/** Stands between pino and a stream that may throw, emit errors, or stop taking lines. */
export class GuardedStream implements Destination {
  readonly [WANTS_METADATA]: boolean;
  protected readonly stream: AnyStream;
  /** What was written since the stream asked for a pause. */
  private unwanted = 0;
  protected isFailing = false;

  constructor(
    stream: DestinationStream,
    protected readonly onLoss: OnLoss,
  ) {
    this.stream = stream;
    this[WANTS_METADATA] = Reflect.get(stream, WANTS_METADATA) === true;
    // The listener stays after closing: a request that was cut may still log.
    this.stream.on?.('error', this.fail);
    this.stream.on?.('drain', () => {
      this.unwanted = 0;
      this.isFailing = false;
    });
  }

  write(line: string): void {
    const { stream } = this;
    if (stream.destroyed)
      return this.onLoss(stream.errored ?? stream.writableErrored ?? 'it has closed');
    if (this.backlog > MAX_BACKLOG) return this.drop();
    try {
      if (this[WANTS_METADATA]) {
        for (const field of METADATA) Reflect.set(stream, field, Reflect.get(this, field));
      }
      const result = stream.write(line);
      // A stream with no events could never say that the pause is over.
      this.unwanted = result === false && stream.on ? this.unwanted + line.length : 0;
      this.watch(result);
    } catch (error) {
      this.fail(error);
    }
  }

  flush(done: (error?: Error) => void): void {
    if (typeof this.stream.flush !== 'function') return done();
    try {
      this.watch(this.stream.flush(done));
    } catch (error) {
      this.fail(error);
      done(error as Error);
    }
  }

  flushSync(): void {
    try {
      if (!this.isFailing) this.stream.flushSync?.();
    } catch (error) {
      this.fail(error);
    }
  }

  /** pino sends a transport its levels this way. */
  emit(event: string, ...args: unknown[]): void {
    this.stream.emit?.(event, ...args);
  }

  async settle(): Promise<void> {
    const deadline = performance.now() + PATIENCE;
    let isFlushed = false;
    this.flush(() => (isFlushed = true));
    while (!this.stream.destroyed && (!isFlushed || this.isWriting)) {
      if (performance.now() > deadline) return this.giveUp();
      await sleep(2);
    }
  }

  protected get isWriting(): boolean {
    return !!this.stream.writableLength;
  }

  protected drop(): void {
    this.onLoss(STALLED);
  }

  protected readonly fail = (error: unknown): void => {
    this.isFailing = true;
    this.onLoss(error);
  };

  private get backlog(): number {
    const { writableLength, writableObjectMode } = this.stream;
    return writableLength === undefined || writableObjectMode ? this.unwanted : writableLength;
  }

  /** An `async` method fails by rejecting. */
  private watch(result: unknown): void {
    (result as Partial<PromiseLike<unknown>> | undefined)?.then?.(undefined, this.fail);
  }

  private giveUp(): void {
    if (!this.isWriting || this.isFailing) return;
    this.onLoss(STALLED);
    killIfExitWouldHang(
      () => this.isWriting && process.getActiveResourcesInfo().includes('FSReqCallback'),
    );
  }
}
