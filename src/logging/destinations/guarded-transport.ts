import { setTimeout as sleep } from 'node:timers/promises';
import { blockAtMost, type Transport } from '../pino-internals';
import { MAX_WAIT, STALLED, type OnLoss } from './destination';
import { GuardedStream } from './guarded-stream';
import { killIfExitWouldHang } from './stuck-exit';

const TIME_TO_STOP = 500;

/** Guards a `pino.transport`. */
export class GuardedTransport extends GuardedStream {
  private isCut = false;
  private isEnded = false;
  private deadline = Infinity;

  constructor(
    private readonly transport: Transport,
    onLoss: OnLoss,
  ) {
    super(transport, onLoss);
    // Opening Node's stream makes a pipe non-blocking, so that the worker cannot get stuck in it.
    void process.stdout;
    // A worker that exits with code 0 makes no error.
    transport.worker.once('exit', () => {
      if (!transport.writableEnded) this.fail(transport.writableErrored ?? 'its worker has exited');
    });
    // On the stream itself, because pino calls both as the process exits.
    const [flushSync, end] = [transport.flushSync.bind(transport), transport.end.bind(transport)];
    transport.flushSync = () => this.inTime(flushSync);
    // With lines still waiting, `end` would do its blocking later, out of reach of the limit.
    transport.end = () => this.inTime(() => (flushSync(), end()));
  }

  override write(line: string): void {
    if (!this.isEnded && !this.isCut) super.write(line);
  }

  /** The worker gets the line in a moment, or as the process exits. Requests do not wait for it. */
  override flushSync(): void {}

  /** Ends the worker, once it has written every line. Rejects if it had to be cut off. */
  async end(): Promise<void> {
    const { transport } = this;
    if (transport.destroyed) return;
    const closed = new Promise((resolve) => transport.once('close', resolve));
    transport.ref();
    this.deadline = performance.now() + MAX_WAIT;
    // `end` blocks the thread, so the wait for a worker that is still starting comes before it.
    while (!transport.ready && !transport.destroyed && performance.now() < this.deadline)
      await sleep(2);
    this.isEnded = true;
    transport.end();
    if (!this.isCut) return void (await closed);
    await Promise.race([closed, sleep(TIME_TO_STOP)]);
    killIfExitWouldHang(() => !transport.closed);
    throw new Error('A log transport did not end in time.');
  }

  private inTime(work: () => void): void {
    if (this.isCut) return;
    try {
      if (blockAtMost(Math.min(MAX_WAIT, this.deadline - performance.now()), work)) return;
      this.isCut = true;
      this.fail(STALLED);
      void this.transport.worker.terminate();
    } catch (error) {
      this.fail(error);
    }
  }
}
