import { blockAtMost, type FileDestination } from '../pino-internals';
import { PATIENCE, STALLED, type OnLoss } from './destination';
import { GuardedStream } from './guarded-stream';

/** Guards a `pino.destination`. */
export class GuardedFile extends GuardedStream {
  private isDrained = true;
  private lastRetry = 0;

  constructor(file: FileDestination, onLoss: OnLoss) {
    super(file, onLoss);
    file.on('drain', () => (this.isDrained = true));
    // On the stream itself, because pino calls it as the process exits.
    const flushSync = file.flushSync.bind(file);
    file.flushSync = () => {
      if (this.isFailing || file.fd < 0) return;
      if (!blockAtMost(PATIENCE, flushSync)) this.fail(STALLED);
    };
  }

  override write(line: string): void {
    this.isDrained = false;
    super.write(line);
  }

  override async settle(): Promise<void> {
    await super.settle();
    // With a `minLength`, it calls itself drained while it holds less than that.
    if (this.isDrained && !this.stream.destroyed) this.flushSync();
  }

  protected override get isWriting(): boolean {
    return !this.isDrained && !this.isFailing;
  }

  /** After a failure it tries again only when written to, and the disk may have room by now. */
  protected override drop(): void {
    super.drop();
    if (performance.now() - this.lastRetry < PATIENCE) return;
    this.lastRetry = performance.now();
    try {
      this.stream.write('');
    } catch (error) {
      this.fail(error);
    }
  }
}
