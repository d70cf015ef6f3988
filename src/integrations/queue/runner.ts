import type { Logger } from 'pino';
import { HttpError, TagliatelleError } from '../../index';
import {
  isWithin,
  type QueueNode,
  type QueueSettings,
  type TaskNode,
  type Workforce,
} from '../seam';
import type { Job } from './store';

/** What came of one attempt. A job that was `cut` off by shutdown is not to blame for failing. */
export type Verdict = { kind: 'done' } | { kind: 'retry' | 'failed' | 'cut'; error: unknown };

const DONE: Verdict = { kind: 'done' };

/** Runs one queue's jobs and judges their failures, in the same way for every store. */
export class Runner {
  readonly settings: QueueSettings;
  readonly log: Logger;

  constructor(
    readonly workforce: Workforce,
    readonly node: QueueNode,
  ) {
    this.settings = node.declaration.queue;
    this.log = workforce.runtime.loggers.at(node).child({ queue: this.settings.name });
  }

  /** It never rejects. */
  async run(job: Job, attempt: number, isLast: boolean): Promise<Verdict> {
    const { tasks } = this.workforce;
    // A job that no trace added begins its own, whatever was active when its turn came.
    const { input, due, trace = {} } = job.envelope;
    if (due !== undefined && tasks.find(job.name)?.declaration.cron === undefined) {
      this.logOf(job).warn('A scheduled run was left out, because its schedule is gone');
      return DONE;
    }
    try {
      const occasion = { id: idOf(job), attempt, trace, dropsResult: true };
      await tasks.perform(this.taskOf(job), input, occasion);
      return DONE;
    } catch (error) {
      const kind = tasks.isTimeUp ? 'cut' : isLast || isRefusal(error) ? 'failed' : 'retry';
      const fields = { err: error, attempt };
      if (kind === 'retry') this.logOf(job).warn(fields, 'A job failed, and will be tried again');
      if (kind === 'failed') this.logOf(job).error(fields, 'A job failed for good');
      return { kind, error };
    }
  }

  /** Milliseconds from the failure of `attempt` to the next, as BullMQ reckons them. */
  pauseAfter(attempt: number): number {
    return this.settings.backoff && this.settings.backoff * 2 ** (attempt - 1);
  }

  leftOut(tick: Job): void {
    this.logOf(tick).warn('A scheduled run was left out, because the one before it is not over');
  }

  logOf(job: Job): Logger {
    const task = this.workforce.tasks.find(job.name) ?? this.node;
    const fields = { queue: this.settings.name, task: job.name, taskId: idOf(job), jobId: job.key };
    return this.workforce.runtime.loggers.at(task).child(fields);
  }

  private taskOf({ name }: Job): TaskNode {
    const task = this.workforce.tasks.named(name);
    if (isWithin(task, this.node)) return task;
    throw new TagliatelleError({
      code: 'TAG_UNKNOWN_TASK',
      summary: `The queue "${this.settings.name}" holds a job for the task "${name}", which is not beneath it.`,
      fix: 'Keep a task beneath its queue until its jobs have run.',
      place: task,
    });
  }
}

/** What a run of the job sees as `task.id`. */
export function idOf({ name, key, envelope: { id, uuid, due } }: Job): string {
  return id ?? uuid ?? (due === undefined ? key : `${name}@${due}`);
}

function isRefusal(error: unknown): boolean {
  return error instanceof HttpError && error.status < 500;
}
