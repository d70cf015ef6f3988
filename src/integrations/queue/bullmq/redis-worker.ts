import { setImmediate as nextTurn } from 'node:timers/promises';
import type * as BullMq from 'bullmq';
import { Activity, asError, isPlainObject } from '../../seam';
import type { Runner, Verdict } from '../runner';
import type { Envelope, Job } from '../store';
import { Connection, inTime, prefixFor, type Client } from './connections';

type StoredJob = BullMq.Job<Envelope>;

const FAILED_JOBS_KEPT = { age: 30 * 24 * 60 * 60 };

/** A worker's commands wait out an outage, however long. */
const WAIT_FOR_REDIS = {
  // BullMQ gives a lazy client one try at connecting, and its worker never recovers from a failure.
  lazyConnect: false,
  enableOfflineQueue: true,
  autoResendUnfulfilledCommands: true,
  maxRetriesPerRequest: null,
  socketTimeout: undefined,
};

/** Takes a queue's jobs from Redis, from the moment that it is made. */
export class RedisWorker {
  private readonly connection: Connection;
  private readonly worker: BullMq.Worker<Envelope>;
  private readonly loop: Promise<void>;
  private readonly running = new Activity();
  private closing: Promise<void> | undefined = undefined;

  constructor(
    private readonly bullmq: typeof BullMq,
    private readonly runner: Runner,
    model: Client,
  ) {
    const { name, concurrency, attempts } = runner.settings;
    this.connection = new Connection(model, WAIT_FOR_REDIS);
    this.connection.logOutages(runner.log);
    this.worker = new bullmq.Worker(name, (job) => this.process(job), {
      connection: this.connection.client,
      prefix: prefixFor(model),
      concurrency,
      autorun: false,
      removeOnFail: FAILED_JOBS_KEPT,
      // A job whose worker died is taken up within this much of the end of its 30-second lock.
      stalledInterval: 5000,
      maxStalledCount: attempts,
      runRetryDelay: 1000,
    });
    this.worker.on('error', (error) => this.report(error));
    this.worker.on('failed', (job) => {
      if (!job?.deferredFailure) return;
      runner.logOf(jobOf(job)).error('A job failed for good, because its workers kept dying');
    });
    this.loop = this.worker.run().catch((error: Error) => this.report(error));
  }

  /** BullMQ's own graceful close never ends while Redis is away. */
  async stop(): Promise<void> {
    await this.worker.pause(true);
    await this.running.idle();
    // BullMQ records an outcome only if it has begun to before it is closed.
    await nextTurn();
    await this.close();
  }

  close(): Promise<void> {
    return (this.closing ??= this.disconnect());
  }

  private async disconnect(): Promise<void> {
    await this.worker.close(true);
    // Closing takes BullMQ's listeners off the connection, but the last outcomes still go through it.
    if (this.running.count === 0 && this.connection.client.status === 'ready') {
      await inTime(() => this.loop).catch(() => undefined);
    }
    this.connection.close();
  }

  private async process(stored: StoredJob): Promise<void> {
    if (this.worker.isPaused()) return this.giveBack(stored);
    this.running.begin();
    try {
      const job = jobOf(stored);
      if (job.envelope.id !== undefined) await stored.removeDeduplicationKey();
      const { attemptsMade, stalledCounter, opts } = stored;
      const isLast = attemptsMade + 1 >= (opts.attempts ?? 1);
      const verdict = await this.runner.run(job, attemptsMade + stalledCounter + 1, isLast);
      if (verdict.kind === 'cut') return this.giveBack(stored);
      if (verdict.kind !== 'done') throw this.errorFor(verdict);
    } finally {
      // Jobs that end together are recorded together. A crash before the write runs them again.
      this.connection.gatherWrites();
      this.running.end();
    }
  }

  /** If this does not reach Redis, the job is taken up once its lock has run out. */
  private giveBack(stored: StoredJob): never {
    stored.moveToWait(stored.token).catch(() => undefined);
    throw new this.bullmq.WaitingError();
  }

  /** BullMQ acts on an error's name, so the task's own is never handed to it. */
  private errorFor({ kind, error }: Extract<Verdict, { error: unknown }>): Error {
    const { message, stack } = asError(error);
    const Kind = kind === 'retry' ? Error : this.bullmq.UnrecoverableError;
    return Object.assign(new Kind(message), { stack });
  }

  private report(error: Error): void {
    // The connection reports its own outages, which reach here from each of BullMQ's too.
    if (this.connection.client.status !== 'ready' || 'syscall' in error) return;
    this.runner.log.error(`A queue's worker met an error: ${error.message}`);
  }
}

function jobOf({ name, id, data }: StoredJob): Job {
  return { name, key: id as string, envelope: isPlainObject(data) ? data : {} };
}
