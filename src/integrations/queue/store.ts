import type { TaskNode, Worker } from '../seam';

/** What is kept of a job. In Redis it is a documented format, which later versions must read. */
export interface Envelope {
  /** As it was given, before the task's schema has changed it. */
  input?: unknown;
  /** The `id` that it was added with. */
  id?: string;
  /** Stands in for `id`, where the store has given the job a key of its own. */
  uuid?: string;
  /** For the job of a schedule: the time that was due. */
  due?: string;
  /** Ties the job's run to the trace that added it. */
  trace?: Record<string, string>;
}

export interface Job {
  /** Its task's name. */
  name: string;
  /** Unique in its queue, as the envelope's `id` need not be. */
  key: string;
  envelope: Envelope;
}

/** Where one queue's jobs wait, and what hands them to its `Runner`. */
export interface Store extends Worker {
  /** Resolves once the job is stored, or to false if one with its `id` is waiting. */
  add(job: Job, delay: number): Promise<boolean>;
  /** Lets go of everything, and waits for no job. */
  close(): Promise<void>;
}

/** A schedule has one key for all its jobs, so that one at most is waiting or running. */
export function jobOfTick({ declaration: { name } }: TaskNode, due: Date): Job {
  return { name, key: `cron-${encodeURIComponent(name)}`, envelope: { due: due.toISOString() } };
}

/** What one attempt does to its input must not reach the next. */
export function copyOf(job: Job): Job {
  return JSON.parse(JSON.stringify(job)) as Job;
}
