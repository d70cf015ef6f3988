import { setTimeout as sleep } from 'node:timers/promises';
import type * as BullMq from 'bullmq';
import { TagliatelleError } from '../../../index';
import { describeValue, is, loadPeer, type TaskNode } from '../../seam';
import type { Runner } from '../runner';
import { jobOfTick, type Envelope, type Job, type Store } from '../store';
import { Connection, inTime, isClient, PATIENCE, prefixFor, type Client } from './connections';
import { RedisWorker } from './redis-worker';

/** How long Redis remembers a tick, for the processes that come to it later than the first. */
const TICK_REMEMBERED = 10 * 60_000;

/** A command is sent once, and only while Redis is there, so a job that was refused stays unsent. */
const FAIL_FAST = {
  lazyConnect: true,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  socketTimeout: 2 * PATIENCE,
};

/** Keeps a queue's jobs in Redis, on BullMQ. */
export class RedisStore implements Store {
  private readonly bullmq = loadPeer<typeof BullMq>('Queue', 'bullmq');
  private readonly model: Client;
  private readonly connection: Connection;
  private readonly queue: BullMq.Queue<Envelope>;
  private readonly stopped = new AbortController();
  private worker: RedisWorker | undefined = undefined;

  constructor(
    private readonly runner: Runner,
    client: unknown,
  ) {
    if (!isClient(client)) {
      const summary = `The store of ${runner.node.label} is ${describeValue(client)}, not an ioredis client.`;
      throw new TagliatelleError(is.invalidProp(summary, 'Give it the token of one.'));
    }
    this.model = client;
    this.connection = new Connection(client, FAIL_FAST);
    this.connection.logOutages(runner.log);
    const { name, attempts, backoff } = runner.settings;
    // With these it asks nothing of Redis by itself. BullMQ never recovers from a failed first call.
    this.queue = new this.bullmq.Queue(name, {
      connection: this.connection.client,
      prefix: prefixFor(client),
      defaultJobOptions: {
        attempts,
        backoff: { type: 'exponential', delay: backoff },
        removeOnComplete: true,
      },
      skipWaitingForReady: true,
      skipVersionCheck: true,
      skipMetasUpdate: true,
    });
    // These are the connection's errors again, which BullMQ would print.
    this.queue.on('error', () => undefined);
  }

  add(job: Job, delay: number): Promise<boolean> {
    const { id } = job.envelope;
    // Each option is stored with the job, and read again by its worker.
    const options: BullMq.JobsOptions = {};
    if (delay > 0) options.delay = delay;
    if (id !== undefined) options.deduplication = { id: `id:${id}` };
    else job.envelope.uuid = job.key;
    return this.store(job, options);
  }

  /** Tries until Redis has the tick, for as long as it would still remember another process's. */
  async tick(task: TaskNode, due: Date): Promise<void> {
    const { signal } = this.stopped;
    let failure: unknown = new Error('The process came to it more than five minutes late');
    while (Date.now() - due.getTime() < TICK_REMEMBERED / 2 && !signal.aborted) {
      try {
        return await this.storeTick(jobOfTick(task, due));
      } catch (error) {
        failure = error;
        await sleep(1000, undefined, { signal }).catch(() => undefined);
      }
    }
    throw failure;
  }

  async start(): Promise<void> {
    if (!this.runner.settings.work) return;
    this.worker = new RedisWorker(this.bullmq, this.runner, this.model);
  }

  async stop(): Promise<void> {
    this.stopped.abort();
    await this.worker?.stop();
  }

  async finish(): Promise<boolean> {
    return false;
  }

  async close(): Promise<void> {
    await this.worker?.close();
    await this.queue.close();
    this.connection.close();
  }

  /** One script sets the mark and adds the job, so no crash can come between the two. */
  private async storeTick(tick: Job): Promise<void> {
    const { due } = tick.envelope;
    const deduplication = { id: `cron:${tick.name}@${due}`, ttl: TICK_REMEMBERED };
    await this.store(tick, { deduplication, removeOnFail: true });
    const held = await inTime(() => this.queue.getJob(tick.key));
    if (held && String(held.data.due) < String(due)) this.runner.leftOut(tick);
  }

  /** False if Redis dropped it for another that it has. */
  private async store(job: Job, options: BullMq.JobsOptions): Promise<boolean> {
    const { connection, queue, runner } = this;
    const { name } = runner.settings;
    // Only an id of ours can show that a job was dropped. BullMQ's own numbers cost less.
    if (options.deduplication) options.jobId = job.key;
    const send = (): Promise<BullMq.Job> => queue.add(job.name, job.envelope, options);
    try {
      const stored = await inTime((limit) =>
        connection.isReady ? send() : connection.whenReady(limit.signal).then(send),
      );
      return !options.deduplication || stored.id === job.key;
    } catch (cause) {
      // Text alone: ioredis's error holds the command, and with it the job's input.
      throw new TagliatelleError({
        code: 'TAG_QUEUE_UNAVAILABLE',
        summary: `The queue "${name}" could not store a job for "${job.name}": ${(cause as Error).message}`,
        fix: 'Add it again once Redis is back.',
      });
    }
  }
}
