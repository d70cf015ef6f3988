import { AsyncResource } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { TaskNode } from '../seam';
import type { Runner } from './runner';
import { copyOf, jobOfTick, type Job, type Store } from './store';

// A timer fires at once when it is set for longer than this.
const LONGEST_TIMER = 2 ** 31 - 1;

interface Entry {
  job: Job;
  attempt: number;
}

/** Keeps a queue's jobs in this process. */
export class MemoryStore implements Store {
  /** The jobs that are due, as two stacks, since taking from the front of a long array is slow. */
  private arriving: Entry[] = [];
  private leaving: Entry[] = [];
  private readonly timers = new Set<NodeJS.Timeout>();
  private readonly waitingIds = new Set<string>();
  /** The keys of the schedules whose last job is not over. */
  private readonly ticking = new Set<string>();
  private readonly lanes = new Set<Promise<void>>();
  /** A job must not inherit the AsyncLocalStorage of whichever request woke the queue. */
  private readonly context = new AsyncResource('Queue');
  private isWorking = false;
  private isClosed = false;

  constructor(private readonly runner: Runner) {}

  async add(job: Job, delay: number): Promise<boolean> {
    const { id } = job.envelope;
    if (id !== undefined && this.waitingIds.has(id)) return false;
    if (id !== undefined) this.waitingIds.add(id);
    this.enqueue({ job, attempt: 1 }, delay);
    return true;
  }

  async tick(task: TaskNode, due: Date): Promise<void> {
    const job = jobOfTick(task, due);
    if (this.ticking.has(job.key)) return this.runner.leftOut(job);
    this.ticking.add(job.key);
    await this.add(job, 0);
  }

  async start(): Promise<void> {
    if (this.runner.settings.work) return this.resume();
    this.runner.log.warn(
      `${this.runner.node.label} keeps its jobs in memory and has work={false}, so none will ever run. Give it a store.`,
    );
  }

  async stop(): Promise<void> {
    this.isWorking = false;
    await Promise.all(this.lanes);
  }

  async finish(): Promise<boolean> {
    if (!this.runner.settings.work) return false;
    this.resume();
    const hadWork = this.lanes.size > 0;
    while (this.lanes.size > 0) await Promise.all(this.lanes);
    this.isWorking = false;
    return hadWork;
  }

  async close(): Promise<void> {
    const dropped = this.dueCount + this.timers.size;
    this.isClosed = true;
    for (const timer of this.timers) clearTimeout(timer);
    if (dropped > 0) this.logDropped(dropped);
  }

  private get dueCount(): number {
    return this.arriving.length + this.leaving.length;
  }

  private get mayBegin(): boolean {
    return this.isWorking && !this.isClosed && !this.runner.workforce.tasks.isTimeUp;
  }

  private resume(): void {
    this.isWorking = true;
    for (let due = this.dueCount; due > 0 && this.openLane();) due--;
  }

  private enqueue(entry: Entry, delay: number): void {
    if (this.isClosed) return this.logDropped(1);
    if (delay === 0) {
      this.arriving.push(entry);
      return void this.openLane();
    }
    const wait = Math.min(delay, LONGEST_TIMER);
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      this.enqueue(entry, delay - wait);
    }, wait);
    this.timers.add(timer.unref());
  }

  /** A lane runs one job after another, until none is due. */
  private openLane(): boolean {
    if (!this.mayBegin || this.lanes.size >= this.runner.settings.concurrency) return false;
    const lane = this.context.runInAsyncScope(async () => {
      // Jobs that never wait for anything would otherwise keep requests and timers from their turn.
      for (await nextTurn(); this.mayBegin && this.dueCount > 0; await nextTurn()) {
        await this.run(this.take());
      }
      this.lanes.delete(lane);
    });
    this.lanes.add(lane);
    return true;
  }

  private take(): Entry {
    if (this.leaving.length === 0) [this.leaving, this.arriving] = [this.arriving.reverse(), []];
    return this.leaving.pop() as Entry;
  }

  private async run({ job, attempt }: Entry): Promise<void> {
    const { runner } = this;
    if (attempt === 1 && job.envelope.id !== undefined) this.waitingIds.delete(job.envelope.id);
    const { kind } = await runner.run(copyOf(job), attempt, attempt >= runner.settings.attempts);
    if (kind === 'retry') this.enqueue({ job, attempt: attempt + 1 }, runner.pauseAfter(attempt));
    else if (kind === 'cut') this.enqueue({ job, attempt }, 0);
    else this.ticking.delete(job.key);
  }

  private logDropped(dropped: number): void {
    const jobs = dropped === 1 ? '1 job' : `${dropped} jobs`;
    this.runner.log.warn({ dropped }, `Closing dropped ${jobs} that the queue held in memory`);
  }
}
