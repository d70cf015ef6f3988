import type { Logger } from 'pino';

const INTERVAL = 10_000;

/** Reports a limiter's failing store without a line for each request. */
export class OutageLog {
  private reportedAt = -Infinity;
  private unreported = 0;
  private isReported = false;

  constructor(
    private readonly log: Logger,
    private readonly label: string,
    private readonly decision: 'allowed' | 'denied',
  ) {}

  failed(error: unknown): void {
    this.unreported++;
    if (performance.now() - this.reportedAt < INTERVAL) return;
    this.reportedAt = performance.now();
    this.isReported = true;
    // The message alone, because ioredis's errors hold the command that failed.
    const details = { reason: (error as Error).message, requests: this.take() };
    this.log.error(details, `The store of ${this.label} failed, so requests are ${this.decision}`);
  }

  succeeded(): void {
    if (!this.isReported) return;
    this.isReported = false;
    this.log.warn({ requests: this.take() }, `The store of ${this.label} works again`);
  }

  /** How many requests went uncounted since the last line. */
  private take(): number {
    const count = this.unreported;
    this.unreported = 0;
    return count;
  }
}
