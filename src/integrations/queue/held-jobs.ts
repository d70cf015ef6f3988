import { TagliatelleError } from '../../index';
import type { Workforce } from '../seam';
import type { Runner } from './runner';
import { copyOf, type Job, type Store } from './store';

const LONGEST_CHAIN = 1000;

interface Entry {
  runner: Runner;
  job: Job;
  attempt: number;
  /** On a clock that moves only as jobs are taken. */
  dueAt: number;
  /** How many jobs led to it, each by adding the next. */
  chain: number;
}

/** The jobs of all of a test app's queues. They wait until the test drains them. */
export class HeldJobs {
  /** In the order in which they will run. */
  private entries: Entry[] = [];
  private now = 0;
  private running: Entry | undefined = undefined;
  private draining: Promise<void> | undefined = undefined;

  list(): { name: string; input: unknown }[] {
    return this.entries.map(({ job }) => ({ name: job.name, input: copyOf(job).envelope.input }));
  }

  /** Runs every job, and then rejects with the error of the first that failed for good. */
  drain(): Promise<void> {
    return (this.draining ??= this.runAll().finally(() => (this.draining = undefined)));
  }

  storeFor(runner: Runner): Store {
    const dropAll = async (): Promise<void> => {
      this.entries = this.entries.filter((entry) => entry.runner !== runner);
    };
    return {
      add: async (job, delay) => this.add(runner, job, delay),
      start: async () => undefined,
      stop: dropAll,
      finish: async () => false,
      close: dropAll,
    };
  }

  private add(runner: Runner, job: Job, delay: number): boolean {
    const { id } = job.envelope;
    const isTwin = (other: Entry): boolean =>
      other.runner === runner && other.attempt === 1 && other.job.envelope.id === id;
    if (id !== undefined && this.entries.some(isTwin)) return false;
    const chain = this.running ? this.running.chain + 1 : 0;
    this.insert({ runner, job, attempt: 1, dueAt: this.now + delay, chain });
    return true;
  }

  private insert(entry: Entry): void {
    const before = this.entries.findLastIndex(({ dueAt }) => dueAt <= entry.dueAt);
    this.entries.splice(before + 1, 0, entry);
  }

  private async runAll(): Promise<void> {
    const errors: unknown[] = [];
    for (let entry = this.entries[0]; entry; entry = this.entries[0]) {
      if (entry.chain >= LONGEST_CHAIN) throw endless(entry.job);
      this.entries.shift();
      await this.run(entry, errors);
    }
    if (errors.length > 0) throw errors[0];
  }

  private async run(entry: Entry, errors: unknown[]): Promise<void> {
    const { runner, job, attempt } = entry;
    this.now = entry.dueAt;
    this.running = entry;
    const verdict = await runner.run(copyOf(job), attempt, attempt >= runner.settings.attempts);
    this.running = undefined;
    if (verdict.kind === 'retry') {
      this.insert({ ...entry, attempt: attempt + 1, dueAt: this.now + runner.pauseAfter(attempt) });
    } else if (verdict.kind !== 'done') errors.push(verdict.error);
  }
}

const held = new WeakMap<Workforce, HeldJobs>();

export function heldJobsOf(workforce: Workforce): HeldJobs {
  if (!held.has(workforce)) held.set(workforce, new HeldJobs());
  return held.get(workforce) as HeldJobs;
}

function endless({ name }: Job): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_INVALID_JOB',
    summary: `drain() gave up at a job for "${name}", after ${LONGEST_CHAIN} jobs that each added the next.`,
    fix: 'Test a task that adds itself again with app.run(), and then read app.jobs.',
  });
}
