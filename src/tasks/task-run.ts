import { Stream } from 'node:stream';
import type { Logger } from 'pino';
import type { Binding } from '../container/binding';
import { HttpError } from '../errors/http-error';
import { TagliatelleError } from '../errors/tagliatelle-error';
import { outsideAnyRun } from '../pipeline/current-run';
import type { Draft } from '../pipeline/outcome/draft';
import { Run, type Sink, type Track } from '../pipeline/run';
import { errorFor } from '../pipeline/steps/attempt';
import type { TaskInfo } from '../pipeline/task-info';
import { walk } from '../pipeline/walk';
import { responseOf, TaskOutlet } from './task-outlet';

/** The fields, such as `traceparent`, that carry a trace from one process to another. */
export type Trace = Record<string, string>;

/** What the lines that are logged about a task carry. */
export function logFieldsOf({ name, id }: TaskInfo): object {
  return { task: name, taskId: id };
}

/** A run that came in by its name, a schedule or a queue. It is its own last sink. */
export class TaskRun extends Run implements Sink {
  readonly outlet = new TaskOutlet();
  readonly request = undefined;
  readonly reply = undefined;

  /** A stream that nobody is going to read is released with the run. */
  isResultRead = true;

  private ownLog: Logger | undefined = undefined;
  private resolveWith!: (result: unknown) => void;
  private rejectWith!: (error: unknown) => void;
  private settle: (() => void) | undefined = undefined;

  constructor(
    track: Track,
    readonly task: TaskInfo,
    private readonly given: unknown,
    readonly trace: Trace | undefined,
  ) {
    super(track);
  }

  /** Walks the track. It settles once the scope is disposed. */
  perform(): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.resolveWith = resolve;
      this.rejectWith = reject;
      this.hold();
      outsideAnyRun(() => walk(this, 0, this));
    });
  }

  respond(_run: Run, draft: Draft): void {
    const response = responseOf(draft);
    if (response.status >= 400) return this.fail(this, errorFor(response));
    // An interceptor that redirects has kept the task from running, as a middleware would have.
    if (response.status >= 300) return this.fail(this, this.halted(draft));
    this.finish(
      () => this.resolveWith(draft.body),
      this.isResultRead && draft.body instanceof Stream,
    );
  }

  fail(_run: Run, error: unknown): void {
    this.probe?.failed(error);
    this.finish(() => this.rejectWith(error), false);
  }

  sent(): void {
    this.fail(this, this.outlet.checkpoint().outcome());
  }

  /** Whatever its status, a middleware's response must not pass for the task's result. */
  override halt(draft: Draft, sink: Sink): void {
    if (responseOf(draft).status >= 400) sink.respond(this, draft);
    else sink.fail(this, this.halted(draft));
  }

  get log(): Logger {
    return (this.ownLog ??= this.track.logger.child(this.logFields()));
  }

  override builtIn(name: string): unknown {
    if (name === 'input') return this.given;
    return name === 'task' ? this.task : super.builtIn(name);
  }

  part(): undefined {
    return undefined;
  }

  isInput(value: unknown): boolean {
    return value === this.given;
  }

  diverts(): boolean {
    return false;
  }

  protected logFields(): object {
    return logFieldsOf(this.task);
  }

  protected requestFor(request: Binding, consumer: Binding | undefined): undefined {
    if (consumer?.optional?.has(request)) return undefined;
    throw new TagliatelleError({
      code: 'TAG_SCOPE_MISMATCH',
      summary: `${consumer?.spec.label ?? 'Some code'} needs "request", but it was used in the task "${this.task.name}", which has none.`,
      fix: "Inject what it needs of the request from a middleware's `provides`, or inject { token: 'request', optional: true }.",
      place: (consumer?.scope ?? this.track.node.scope).place,
    });
  }

  /** Every task's scope is closed, so its end needs no listener. */
  protected override onFirstDuty(): void {}

  protected override onIdle(): void {
    this.track.runtime.activity.begin();
    this.close();
  }

  protected override onDisposed(): void {
    this.settle?.();
    super.onDisposed();
  }

  private finish(settle: () => void, handsOverStream: boolean): void {
    this.settle = settle;
    this.probe?.finished();
    this.outlet.end({ handsOverStream });
    this.release();
  }

  private halted(draft: Draft): HttpError {
    const { status } = responseOf(draft);
    return new HttpError(403, `The task "${this.task.name}" was halted with status ${status}`);
  }
}
