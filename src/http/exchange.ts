import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Draft } from '../pipeline/outcome/draft';
import { Run, type RequestPart, type Screen, type Sink, type Track } from '../pipeline/run';
import type { RequestInput } from '../validation/compile';
import { readableQuery } from './request/query';
import type { CorsPolicy } from './cors/policy';
import { ClientGone } from './failure/thrown';
import { Passage } from './plugins/passage';
import { RouteLog } from './logs/route-log';
import { isRecorded, recordedBody } from './request/body/raw-body';
import { Answer } from './response/answer';

/** A track, with what applies to a request before its first step. */
export interface Site extends Track {
  readonly logsRequests: boolean;
  readonly cors: CorsPolicy | undefined;
  readonly arrivals: readonly ((exchange: Exchange) => void)[];
  /** A route's response schemas, if it has any that Fastify cannot apply. */
  readonly responses?: Screen & { send(draft: Draft, reply: FastifyReply): unknown };
}

const EXCHANGE = Symbol('exchange');

type TrackedRequest = FastifyRequest & { [EXCHANGE]?: Exchange };

export function exchangeIn(request: FastifyRequest): Exchange | undefined {
  return (request as TrackedRequest)[EXCHANGE];
}

/** A run that came in over HTTP. */
export class Exchange extends Run {
  declare track: Site;
  readonly outlet: Answer;
  readonly passage = new Passage(this);

  readonly requestLog: RouteLog;
  /** The input as it arrived, once validation has replaced it on the request. */
  private unvalidated: Omit<RequestInput, 'headers'> | undefined = undefined;

  constructor(
    site: Site,
    readonly request: FastifyRequest,
    readonly reply: FastifyReply,
  ) {
    super(site);
    this.outlet = new Answer(reply);
    this.requestLog = RouteLog.for(site, request, exchangeIn(request)?.requestLog);
    request.log = reply.log = this.requestLog.forFastify;
    (request as TrackedRequest)[EXCHANGE] = this;
  }

  get log(): Logger {
    return this.requestLog.pino;
  }

  part(name: RequestPart): unknown {
    const input = this.unvalidated ?? this.request;
    switch (name) {
      case 'params':
        return input.params;
      case 'query':
        return readableQuery(input.query);
      case 'body':
        return input.body;
      case 'headers':
        return this.request.headers;
    }
  }

  /** Gives the request, and the props beneath `depth`, the validated input. */
  accept(validated: Partial<RequestInput>, depth: number): void {
    const { request } = this;
    this.unvalidated ??= { params: request.params, query: request.query, body: request.body };
    if ('params' in validated) this.add('params', (request.params = validated.params), depth);
    if ('query' in validated) this.add('query', (request.query = validated.query), depth);
    if ('body' in validated) this.add('body', (request.body = validated.body), depth);
    if ('headers' in validated) this.add('headers', validated.headers, depth);
  }

  isInput(value: unknown): boolean {
    return value === this.request.body;
  }

  diverts(index: number, sink: Sink): boolean {
    return this.passage.pausesAt(index, sink);
  }

  override returnTo(depth: number): void {
    // After a plugin's error, that plugin may still be awaiting `reply`.
    this.stand(this.outlet.inErrorHandler ? this.phase : 'layer', this.vantage, depth);
  }

  override builtIn(name: string): unknown {
    const { request, track } = this;
    if (name === 'rawBody' && isRecorded(request)) return recordedBody(request, track.node);
    return super.builtIn(name);
  }

  protected override onSignal(): void {
    const { outlet, reply } = this;
    const abortUnlessSent = (): void => {
      // `reply.sent` is true from the moment that a reply is hijacked, as it is for a socket.
      if (!reply.raw.writableEnded) this.abort(new ClientGone());
    };
    if (outlet.hasEnded()) abortUnlessSent();
    else outlet.whenEnded(abortUnlessSent);
  }

  protected override isOwnLogger(logger: Logger): boolean {
    return logger === this.requestLog.track.logger;
  }

  protected logFields(): object {
    return this.requestLog.idField;
  }

  protected requestFor(): FastifyRequest {
    return this.request;
  }
}
