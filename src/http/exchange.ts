import type { FastifyBaseLogger, FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { AppContainer } from '../container/app-container';
import type { Binding } from '../container/binding';
import { RequestScope } from '../container/request-scope';
import type { Vantage } from '../container/vantage';
import type { Plan, PlanNode } from '../plan/plan';
import type { Activity } from '../pipeline/activity';
import type { CorsPolicy } from './cors/policy';
import type { Loggers } from '../logging/loggers';
import { RequestLog } from '../logging/request-log';
import type { Draft } from '../pipeline/outcome/draft';
import { hasEnded, whenEnded } from './response/response-end';

/** What all of an app's requests share. */
export interface Runtime {
  plan: Plan;
  container: AppContainer;
  loggers: Loggers;
  activity: Activity;
}

/** One layer, or a route's handler. */
export interface Step {
  /** Its place in `steps`, which is the same at every site beneath it. */
  readonly index: number;
  /** True to go straight on. Otherwise the step must later walk on, or give `sink` the outcome. */
  run(exchange: Exchange, sink: Sink): boolean;
  /** For a limiter that can count before the body is read. */
  readonly early?: (exchange: Exchange) => Promise<void>;
}

/** Where the outcome of some steps goes: to the nearest interceptor above, or to the client. */
export interface Sink {
  respond(exchange: Exchange, draft: Draft): void;
  fail(exchange: Exchange, error: unknown): void;
  /** Somebody used `reply`, so there is nothing to send. */
  sent(exchange: Exchange): void;
}

/** What a request meets at one node of the tree. It is assembled once, at start-up. */
export interface Site {
  readonly runtime: Runtime;
  readonly node: PlanNode;
  readonly steps: readonly Step[];
  readonly logger: Logger;
  readonly logsRequests: boolean;
  readonly cors: CorsPolicy | undefined;
}

/** A walk that has stopped to let a plugin work. With no `sink`, its outcome is the client's. */
export interface Pause {
  readonly sink: Sink | undefined;
}

export const NOT_STARTED: Pause = { sink: undefined };

/** The key of a request's exchange. */
export const EXCHANGE = Symbol('exchange');

export type TrackedRequest = FastifyRequest & { [EXCHANGE]?: Exchange };

/** One request on its way through the tree. It is also that request's scope in the container. */
export class Exchange extends RequestScope {
  /** Someone has begun a response. `reply.sent` stays false for streams and async hooks. */
  answered = false;
  /** Whose code is running, which decides what awaiting `reply` means. */
  phase: 'fastify' | 'layer' | 'handler' = 'fastify';
  /** The index of the step that is running, or that comes next. */
  cursor = 0;
  pause: Pause | undefined = NOT_STARTED;
  /** The index at which the walk has to pause, and what it calls then. */
  limit = -1;
  resume: (() => void) | undefined = undefined;
  /** A plugin's handler that has not settled. */
  pluginWork: Promise<unknown> | undefined = undefined;
  /** Fastify's error handler has begun, so an error must not be sent through it again. */
  inErrorHandler = false;
  /** The limiters that have counted the request and let it pass. */
  counted: Step[] | undefined = undefined;
  /** The deepest position that the request has reached. */
  vantage: Vantage | undefined = undefined;
  /** In the `layer` phase, the depth of the layer whose code is running. */
  layerDepth = 0;
  /** The input as it arrived, once validation has replaced it on the request. */
  unvalidated: Pick<FastifyRequest, 'params' | 'query' | 'body'> | undefined = undefined;

  protected readonly app: AppContainer;
  private readonly requestLog: RequestLog;
  private otherLogs: Map<Logger, Logger> | undefined = undefined;
  private holds = 0;
  private isDueForDisposal = false;

  constructor(
    public site: Site,
    readonly request: TrackedRequest,
    readonly reply: FastifyReply,
  ) {
    super();
    this.app = site.runtime.container;
    this.requestLog = new RequestLog(site.logger, request.id);
    request.log = reply.log = this.requestLog as unknown as FastifyBaseLogger;
    request[EXCHANGE] = this;
  }

  /** The logger of the request's route. */
  get log(): Logger {
    return this.requestLog.pino;
  }

  isAnswered(): boolean {
    return this.answered || this.reply.sent || this.reply.raw.headersSent;
  }

  /** Keeps the request's scope, and the app, open until the matching `release`. */
  hold(): void {
    if (this.holds++ === 0) this.site.runtime.activity.begin();
  }

  release(): void {
    if (--this.holds > 0) return;
    if (this.isDueForDisposal) this.close();
    this.site.runtime.activity.end();
  }

  isOver(): boolean {
    return this.holds === 0 && hasEnded(this.reply);
  }

  /** A request with nothing to dispose never listens for its end. */
  protected override onFirstDuty(): void {
    this.site.runtime.activity.begin();
    whenEnded(this.reply, () => {
      if (this.holds === 0) this.close();
      else this.isDueForDisposal = true;
    });
  }

  protected ambient({ spec, scope }: Binding): unknown {
    if (spec.lifetime === 'request') return this.request;
    const logger = this.site.runtime.loggers.at(scope.place);
    if (logger === this.requestLog.parent) return this.log;
    const logs = (this.otherLogs ??= new Map<Logger, Logger>());
    if (!logs.has(logger)) logs.set(logger, logger.child({ reqId: this.request.id }));
    return logs.get(logger);
  }

  protected reportDisposalError(err: unknown, { spec }: Binding): void {
    this.log.error({ err }, `Disposing ${spec.label} failed`);
  }

  private close(): void {
    this.isDueForDisposal = false;
    void this.dispose().then(() => this.site.runtime.activity.end());
  }
}
