import { randomUUID } from 'node:crypto';
import type { Runtime } from '../pipeline/run';
import { queueOf } from '../plan/nodes';
import type { PlanNode, TaskNode } from '../plan/plan';
import { Schedule } from './schedule';
import type { Trace } from './task-run';
import type { Tasks } from './tasks';

/** Something that runs tasks of its own accord, as a queue does. */
export interface Worker {
  /** Begins to take jobs. */
  start(): Promise<void>;
  /** Takes over the schedules beneath it. `due` is the same in every process. */
  tick?(task: TaskNode, due: Date): Promise<void>;
  /** Shutdown has begun: takes no more jobs, and resolves when those it had taken are over. */
  stop(): Promise<void>;
  /** No request is left to add a job, and the providers are still open. True if it ran any. */
  finish(): Promise<boolean>;
}

/** What runs an app's tasks without being asked: its schedules, and its queues' workers. */
export class Workforce {
  /** Asked as a job is added. What it gives is stored, and is the `trace` of the job's runs. */
  currentTrace: (() => Trace | undefined) | undefined = undefined;

  private readonly workers = new Map<PlanNode, Worker>();
  private readonly unfollow: (() => void)[] = [];
  /** For each schedule, the tick that is still at work. */
  private readonly ticking = new Map<TaskNode, Promise<void>>();
  private starting: Promise<void> | undefined = undefined;
  private stopping: Promise<unknown> | undefined = undefined;

  constructor(
    readonly runtime: Runtime,
    readonly tasks: Tasks,
    /** In a test nothing runs by itself, and nothing is kept outside the process. */
    readonly isTest: boolean,
  ) {}

  /** Call it while the providers start. The worker is for the tasks beneath `node`. */
  enlist(node: PlanNode, worker: Worker): void {
    this.workers.set(node, worker);
  }

  start(): Promise<void> {
    if (this.isTest || this.stopping) return Promise.resolve();
    return (this.starting ??= this.startAll());
  }

  /** Lets no more begin. It resolves when those that had begun are over, and never rejects. */
  stop(): Promise<unknown> {
    for (const unfollow of this.unfollow.splice(0)) unfollow();
    return (this.stopping ??= Promise.all([this.eachWorker('stop'), ...this.ticking.values()]));
  }

  async finish(): Promise<void> {
    await this.stop();
    // A queue's last jobs may add more, to one that has already finished, and need not await that.
    do await this.runtime.activity.idle();
    while ((await this.eachWorker('finish')).includes(true));
  }

  private async startAll(): Promise<void> {
    for (const task of this.runtime.plan.tasks) {
      const { cron, timezone } = task.declaration;
      if (cron === undefined) continue;
      this.unfollow.push(new Schedule(cron, timezone).follow((due) => this.tick(task, due)));
    }
    await Promise.all([...this.workers.values()].map((worker) => worker.start()));
  }

  private tick(task: TaskNode, due: Date): void {
    const occasion = { id: randomUUID(), attempt: 1, trace: {}, dropsResult: true };
    const log = this.tasks.logOf(task, occasion);
    if (this.ticking.has(task)) {
      return log.warn('A scheduled run was left out, because the one before it is still at work');
    }
    const queue = queueOf(task);
    const worker = queue && this.workers.get(queue);
    const work = worker?.tick?.(task, due) ?? this.tasks.perform(task, undefined, occasion);
    const over = work
      .catch((err: unknown) => log.error({ err }, 'A scheduled task failed'))
      .then(() => void this.ticking.delete(task));
    this.ticking.set(task, over);
  }

  private eachWorker(method: 'stop' | 'finish'): Promise<unknown[]> {
    return Promise.all(
      [...this.workers].map(([node, worker]) =>
        worker[method]().catch((err: unknown) =>
          this.runtime.loggers.at(node).error({ err }, `${node.label} failed to close`),
        ),
      ),
    );
  }
}
