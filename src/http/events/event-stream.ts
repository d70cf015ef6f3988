import { AsyncResource } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { adopt } from '../../pipeline/outcome/adopt';
import type { Exchange } from '../exchange';
import type { ChunkSource } from '../response/byte-stream';
import { framesOf } from './frame';

// A source that never waits would otherwise keep every other request waiting.
const EVENTS_PER_TURN = 256;
// A source's `finally` gets this long with the request's providers. One that ignores `signal` may never get there.
const CLEAN_UP_TIME = 250;
// At shutdown, a client that has stopped reading gets this long to take the rest.
const READING_TIME = 1000;

// An abort's reason is shared, as thousands of streams may end at once.
export const STREAM_OVER = new DOMException('The event stream has ended.', 'AbortError');
const CLOSING = new DOMException('The app is closing.', 'AbortError');

/** The bytes of an event stream. It asks its source for an event only when there is room for one. */
export class EventStream extends Readable {
  // A generator goes on in the context of whoever calls `next`, and `currentProps()` needs the request's.
  private readonly context = new AsyncResource('EventStream');
  private isPulling = false;
  private isOver = false;
  private count = 0;
  private beating: NodeJS.Timeout | undefined = undefined;
  private cutting: NodeJS.Timeout | undefined = undefined;
  private released: Promise<unknown> | undefined = undefined;

  constructor(
    private readonly source: ChunkSource,
    private readonly heartbeat: number,
    private readonly exchange: Exchange,
  ) {
    super();
    const { signal, outlet, track } = exchange;
    exchange.hold();
    if (signal.aborted) this.finish();
    else signal.addEventListener('abort', () => this.finish(), { once: true });
    const forget = track.runtime.closing.onDrain(() => this.endForShutdown());
    // This also comes when the stream is never sent, as for HEAD or when an interceptor drops it.
    outlet.whenEnded(() => {
      forget();
      this.windUp();
    });
  }

  override _read(): void {
    if (this.isOver || this.isPulling) return;
    if (this.heartbeat > 0) this.beating ??= setInterval(() => this.beat(), this.heartbeat);
    void this.context.runInAsyncScope(() => this.pull());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.finish();
    done(error);
  }

  private async pull(): Promise<void> {
    this.isPulling = true;
    try {
      for (let hasRoom = true; hasRoom && !this.isOver;) {
        const { done, value } = (await adopt(this.source.next())) as IteratorResult<unknown>;
        if (done || this.isOver) return this.finish();
        const text = framesOf(value);
        if (++this.count % EVENTS_PER_TURN === 0) await nextTurn();
        if (text !== '' && !this.isOver) hasRoom = this.push(text);
      }
    } catch (error) {
      this.report(error);
      this.finish();
    } finally {
      this.isPulling = false;
    }
  }

  private beat(): void {
    if (this.readableLength === 0) this.push(':\n\n');
  }

  /** Ends the bytes without waiting for the source, which hears of it when it can. */
  private finish(): void {
    if (this.isOver) return;
    this.isOver = true;
    clearInterval(this.beating);
    if (!this.destroyed) this.push(null);
    this.released = this.context
      .runInAsyncScope(async () => this.source.close())
      .catch((error: unknown) => this.report(error));
  }

  private endForShutdown(): void {
    const { reply, track } = this.exchange;
    const time = Math.min(
      READING_TIME,
      (track.runtime.plan.server.shutdownTimeout ?? Infinity) / 2,
    );
    this.exchange.abort(CLOSING);
    this.cutting = setInterval(() => {
      // A response that is not this stream is waited for like any other.
      const isStream = String(reply.getHeader('content-type')).startsWith('text/event-stream');
      // What is left may wait in the socket, or on its way there, as in a throttle.
      if (isStream && reply.raw.headersSent) reply.raw.destroy();
    }, time);
  }

  private windUp(): void {
    clearInterval(this.cutting);
    this.exchange.abort(STREAM_OVER);
    this.destroy();
    let timer: NodeJS.Timeout;
    const late = new Promise((resolve) => (timer = setTimeout(resolve, CLEAN_UP_TIME)));
    void Promise.race([this.released, late]).then(() => {
      clearTimeout(timer);
      this.exchange.release();
    });
  }

  private report(err: unknown): void {
    const { exchange } = this;
    // These are only the source's ways of noticing that it was told to stop.
    const wasClosed =
      this.isOver && (err as { code?: unknown } | undefined)?.code === 'ERR_STREAM_PREMATURE_CLOSE';
    if (wasClosed || exchange.wasAbortedBy(err)) return;
    exchange.log.error({ err, req: exchange.request }, 'The source of an event stream failed');
  }
}
