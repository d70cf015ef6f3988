import type { Logger } from 'pino';
import type { AppContainer } from '../container/app-container';
import type { Binding } from '../container/binding';
import { RequestScope } from '../container/request-scope';
import type { Vantage } from '../container/vantage';
import type { Place } from '../errors/place';
import type { Loggers } from '../logging/loggers';
import type { Plan, PlanNode } from '../plan/plan';
import type { Activity } from './activity';
import type { Closing } from './closing';
import type { Draft } from './outcome/draft';
import type { Outlet } from './outcome/outlet';
import type { Probe } from './probe';

/** What all of an app's runs share. */
export interface Runtime {
  plan: Plan;
  container: AppContainer;
  loggers: Loggers;
  activity: Activity;
  closing: Closing;
  /** Only `tagliatelle dev` sets it. */
  onMissingProp?: MissingPropListener;
}

/** Hears of a read that nothing answers. The code that made it is the caller of `trap`. */
export type MissingPropListener = (
  name: string,
  run: Run,
  vantage: Vantage,
  trap: (...args: never[]) => unknown,
) => void;

/** One layer, or a handler. */
export interface Step {
  /** Its place in `steps`, which is the same on every track beneath it. */
  readonly index: number;
  /** True to go straight on. Otherwise the step must later walk on, or give `sink` the outcome. */
  run(run: Run, sink: Sink): boolean;
  /** Hears of a request as it arrives, though it may be refused before it gets here. */
  onArrival?(run: Run): void;
}

/** Where the outcome of some steps goes: to the nearest interceptor above, or to the caller. */
export interface Sink {
  respond(run: Run, draft: Draft): void;
  fail(run: Run, error: unknown): void;
  /** Somebody used the outlet, so there is nothing to send. */
  sent(run: Run): void;
}

/** Checks each response on its way to an interceptor. */
export interface Screen {
  screen(interceptor: Sink): Sink;
}

/** What a run meets on its way to one node of the tree. It is assembled once, at start-up. */
export interface Track {
  readonly runtime: Runtime;
  readonly node: PlanNode;
  readonly steps: readonly Step[];
  readonly logger: Logger;
  readonly responses?: Screen;
}

/** The props that only a request has a value for. */
export type RequestPart = 'params' | 'query' | 'body' | 'headers';

/** Stands for a prop that nothing supplies, which differs from one that is `undefined`. */
export const ABSENT = Symbol('absent');

/** Whose code is running. `outside` is Fastify's, or a plugin's hook. */
export type Phase = 'outside' | 'layer' | 'handler';

/**
 * One request or task on its way through the tree, and its scope in the container. It knows where
 * the walk stands, and keeps the scope open until the work is over.
 */
export abstract class Run extends RequestScope {
  declare track: Track;
  declare probe: Probe | undefined;
  /** The index of the step that is running, or that comes next. Only the walk sets it. */
  declare cursor: number;
  /** These three change together, through the methods below. */
  declare readonly phase: Phase;
  /** The deepest position that the run has reached. */
  declare readonly vantage: Vantage | undefined;
  /** In the `layer` phase, the depth of the layer whose code is running. */
  declare readonly layerDepth: number;

  declare protected readonly app: AppContainer;
  declare private otherLogs: Map<Logger, Logger> | undefined;
  declare private addedFields: object | undefined;
  declare private controller: AbortController | undefined;
  declare private holds: number;
  declare private isDueForDisposal: boolean;

  abstract readonly outlet: Outlet;
  /** Fastify's, which a middleware also gets as arguments. A task has neither. */
  abstract readonly request: unknown;
  abstract readonly reply: unknown;

  // In place of fields, for the same reason as in Owner.
  constructor(track: Track) {
    super();
    this.track = track;
    this.app = track.runtime.container;
    this.phase = 'outside';
    this.cursor = this.layerDepth = this.holds = 0;
    this.vantage = this.otherLogs = this.addedFields = this.controller = undefined;
    this.isDueForDisposal = false;
  }

  /** The track's logger, with what identifies this run. */
  abstract get log(): Logger;

  /** A part of the request as it arrived. */
  abstract part(name: RequestPart): unknown;

  /** Whether `value` is the very data that the caller sent. */
  abstract isInput(value: unknown): boolean;

  /** Called before each step. True if the run has taken the walk over, and `sink` with it. */
  abstract diverts(index: number, sink: Sink): boolean;

  /** What every line that this run logs carries. */
  protected abstract logFields(): object;

  /** The value of the token `request`. */
  protected abstract requestFor(request: Binding, consumer: Binding | undefined): unknown;

  /** Aborts when nobody waits for the outcome any more. It is made on first use. */
  get signal(): AbortSignal {
    if (!this.controller) {
      this.controller = new AbortController();
      this.onSignal();
    }
    return this.controller.signal;
  }

  abort(reason: unknown): void {
    (this.controller ??= new AbortController()).abort(reason);
  }

  /** Whether `error` only says that work was stopped because `signal` had aborted. */
  wasAbortedBy(error: unknown): boolean {
    const signal = this.controller?.signal;
    if (!signal?.aborted) return false;
    const { cause, name } = Object(error) as Error;
    return error === signal.reason || cause === signal.reason || name === 'AbortError';
  }

  /** A prop that yields to any provider or layer of its name, and that a spread leaves out. */
  builtIn(name: string): unknown {
    return name === 'signal' ? this.signal : ABSENT;
  }

  /** Adds fields to every line that this run logs from now on. The first to do so wins. */
  addToLogs(fields: object): void {
    if (this.addedFields) return;
    this.addedFields = fields;
    // A user's own logger may have only the methods that Fastify requires.
    const logs: Partial<Logger>[] = [this.log, ...(this.otherLogs?.values() ?? [])];
    for (const log of logs) if (log !== this.track.logger) log.setBindings?.(fields);
  }

  /** Ends the walk with the response that a middleware gave. */
  halt(draft: Draft, sink: Sink): void {
    sink.respond(this, draft);
  }

  enterLayer(vantage: Vantage): void {
    this.stand('layer', vantage, vantage.depth);
  }

  /** A plugin's handler has no vantage of its own: its gate has set that. */
  enterHandler(vantage = this.vantage): void {
    this.stand('handler', vantage, this.layerDepth);
  }

  /** The steps beneath the interceptor at `depth` are over, and its code runs again. */
  returnTo(depth: number): void {
    this.stand('layer', this.vantage, depth);
  }

  /** Code that is not the tree's runs next. */
  leave(): void {
    this.stand('outside', this.vantage, this.layerDepth);
  }

  /** Notes a position that has no code of the user's. */
  reach(vantage: Vantage): void {
    this.stand(this.phase, vantage, this.layerDepth);
  }

  protected stand(phase: Phase, vantage: Vantage | undefined, layerDepth: number): void {
    const position = this as { phase: Phase; vantage: Vantage | undefined; layerDepth: number };
    position.phase = phase;
    position.vantage = vantage;
    position.layerDepth = layerDepth;
  }

  /** Keeps the run's scope, and the app, open until the matching `release`. */
  hold(): void {
    if (this.holds++ === 0) this.track.runtime.activity.begin();
  }

  release(): void {
    if (--this.holds > 0) return;
    this.onIdle();
    this.track.runtime.activity.end();
  }

  /** Disposes something that no provider made, in its turn among those that were. */
  atDisposal(label: string, dispose: () => unknown): void {
    // Of a duty's binding, only the label is ever read.
    this.addDuty({ spec: { label } } as Binding, dispose);
  }

  isOver(): boolean {
    return this.holds === 0 && this.outlet.hasEnded();
  }

  /** Someone has asked for `signal`, so from now on it is worth watching for a reason to abort. */
  protected onSignal(): void {}

  /** Nothing holds the run any more. */
  protected onIdle(): void {
    if (this.isDueForDisposal) this.close();
  }

  /** A run with nothing to dispose never listens for its end. */
  protected override onFirstDuty(): void {
    this.track.runtime.activity.begin();
    this.outlet.whenEnded(() => {
      if (this.holds === 0) this.close();
      else this.isDueForDisposal = true;
    });
  }

  /** Disposes the scope, and then calls `onDisposed`. */
  protected close(): void {
    this.isDueForDisposal = false;
    const closing = this.dispose();
    if (closing) void closing.then(() => this.onDisposed());
    else this.onDisposed();
  }

  protected onDisposed(): void {
    this.track.runtime.activity.end();
  }

  protected ambient(binding: Binding, consumer: Binding | undefined): unknown {
    switch (binding.spec.tokens[0]) {
      case 'log':
        return this.logAt(binding.scope.place);
      case 'request':
        return this.requestFor(binding, consumer);
      case 'signal':
        return this.signal;
      default:
        return this.app.contextual(binding);
    }
  }

  private logAt(place: Place): Logger | undefined {
    const logger = this.track.runtime.loggers.at(place);
    if (this.isOwnLogger(logger)) return this.log;
    const logs = (this.otherLogs ??= new Map<Logger, Logger>());
    if (!logs.has(logger))
      logs.set(logger, logger.child({ ...this.logFields(), ...this.addedFields }));
    return logs.get(logger);
  }

  /** Whether `log` is a child of `logger`. */
  protected isOwnLogger(logger: Logger): boolean {
    return logger === this.track.logger;
  }

  protected reportDisposalError(err: unknown, { spec }: Binding): void {
    this.log.error({ err }, `Disposing ${spec.label} failed`);
  }
}
