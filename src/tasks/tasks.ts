import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { Roster } from '../container/roster';
import { Vantage } from '../container/vantage';
import { nearMiss } from '../errors/near-miss';
import { TagliatelleError } from '../errors/tagliatelle-error';
import { TreeConstraints } from '../pipeline/constraints';
import type { Props } from '../pipeline/props';
import type { Runtime, Track } from '../pipeline/run';
import { HandlerStep, type Validate } from '../pipeline/steps/handler';
import type { TaskInfo } from '../pipeline/task-info';
import { trackTo } from '../pipeline/tracks';
import { ancestorsOf } from '../plan/nodes';
import type { PlanNode, TaskNode } from '../plan/plan';
import type { InputCheck } from './input';
import { logFieldsOf, TaskRun, type Trace } from './task-run';

/** What a schedule or a queue knows of the run that it asks for. */
export interface Occasion {
  id?: string;
  attempt?: number;
  signal?: AbortSignal;
  /** Set by a schedule or a queue, which has no use for the result. */
  dropsResult?: boolean;
  /** What `Workforce.currentTrace` gave when the job was added. */
  trace?: Trace;
}

/** Hears of each run once it is over. */
export type TaskObserver = (
  task: TaskNode,
  outcome: 'completed' | 'failed',
  seconds: number,
) => void;

/** An app's tasks, by name. Every way to run one ends in `perform`. */
export class Tasks {
  /** Whether shutdown has run out of time, and has aborted the runs. */
  isTimeUp = false;

  private readonly byName: Map<string, TaskNode>;
  private readonly tracks = new Map<PlanNode | undefined, Track>();
  private readonly vantages = new Map<TaskNode, Vantage>();
  private readonly running = new Roster<TaskRun>();
  private readonly observers: TaskObserver[] = [];

  constructor(
    private readonly runtime: Runtime,
    private readonly checks: Map<TaskNode, InputCheck>,
  ) {
    this.byName = new Map(runtime.plan.tasks.map((task) => [task.declaration.name, task]));
  }

  /** Makes the steps. Call it once the singletons have started, since a layer may be one. */
  assemble(): void {
    const { runtime, tracks } = this;
    for (const task of runtime.plan.tasks) {
      for (const node of ancestorsOf(task)) {
        if (!tracks.has(node)) tracks.set(node, trackTo(node, tracks.get(node.parent), runtime));
      }
      const track = trackTo(task, tracks.get(task.parent), runtime);
      tracks.set(task, { ...track, steps: [...track.steps, this.handlerStep(task, track)] });
    }
  }

  find(name: string): TaskNode | undefined {
    return this.byName.get(name);
  }

  /** The task called `name`. Otherwise it throws, with the names that come near. */
  named(name: string): TaskNode {
    const task = this.find(name);
    if (task) return task;
    throw unknownTask(name, [...this.byName.keys()]);
  }

  /** Rejects unless `input` fits the task's schema, as far as that can be told outside a run. */
  async check(task: TaskNode, input: unknown): Promise<void> {
    const check = this.checks.get(task);
    if (!check) return;
    const constraints = TreeConstraints.at(this.vantageOf(task), check.constraints);
    await check.validate(input, constraints?.withoutRun());
  }

  /** Runs a task through the layers above it. It settles once the run's scope is disposed. */
  async perform(task: TaskNode, input: unknown, occasion: Occasion = {}): Promise<unknown> {
    const { id = randomUUID(), attempt = 1, signal, trace } = occasion;
    signal?.throwIfAborted();
    const info = Object.freeze({ name: task.declaration.name, id, attempt });
    const run = new TaskRun(this.tracks.get(task) as Track, info, input, trace);
    run.isResultRead = !occasion.dropsResult;
    const abort = (): void => run.abort(signal?.reason);
    const begun = performance.now();
    let outcome: 'completed' | 'failed' = 'failed';
    signal?.addEventListener('abort', abort);
    const seat = this.running.add(run);
    try {
      const result = await run.perform();
      outcome = 'completed';
      return result;
    } finally {
      signal?.removeEventListener('abort', abort);
      this.running.remove(seat);
      for (const observe of this.observers) {
        observe(task, outcome, (performance.now() - begun) / 1000);
      }
    }
  }

  /** The logger nearest to a task, for what a schedule or a queue has to say of one of its runs. */
  logOf(task: TaskNode, info: Omit<TaskInfo, 'name'>): Logger {
    const fields = logFieldsOf({ ...info, name: task.declaration.name });
    return this.runtime.loggers.at(task).child(fields);
  }

  observe(observer: TaskObserver): void {
    this.observers.push(observer);
  }

  /** Tells the runs that are still at work that their time is up. Gives their names. */
  abortAll(reason: Error): string[] {
    this.isTimeUp = true;
    const runs = this.running.members();
    for (const run of runs) run.abort(reason);
    return runs.map(({ task }) => task.name);
  }

  private vantageOf(task: TaskNode): Vantage {
    const vantage =
      this.vantages.get(task) ?? new Vantage(this.runtime.container, task.scope, task.depth + 1);
    this.vantages.set(task, vantage);
    return vantage;
  }

  private handlerStep(task: TaskNode, { steps }: Track): HandlerStep {
    const vantage = this.vantageOf(task);
    const check = this.checks.get(task);
    const constraints = check && TreeConstraints.at(vantage, check.constraints);
    const validate: Validate | undefined =
      check &&
      (async (run, { input }) =>
        run.add('input', await check.validate(input, constraints?.of(run)), task.depth));
    const handler = task.declaration.handler as (props: Props) => unknown;
    return new HandlerStep(steps.length, handler, validate, vantage);
  }
}

export function unknownTask(name: unknown, names: string[]): TagliatelleError {
  const near = names.filter((known) => nearMiss(String(name), [known]));
  const listed = (near.length > 0 ? near : names.slice(0, 20)).map((known) => `"${known}"`);
  const hint =
    near.length > 0 ? `Did you mean ${listed.join(' or ')}?` : `It has: ${listed.join(', ')}.`;
  return new TagliatelleError({
    code: 'TAG_UNKNOWN_TASK',
    summary: `The app has no task "${String(name)}".`,
    details: names.length > 0 ? [hint] : [],
    fix: 'Correct the name, or add a <Task> that has it.',
  });
}
