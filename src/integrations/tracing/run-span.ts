import { types } from 'node:util';
import type * as Otel from '@opentelemetry/api';
import { HttpError } from '../../index';
import { asError, tokenName, type PlanNode, type Probe, type Run } from '../seam';
import type { Contexts } from './contexts';

export interface Tools {
  api: typeof Otel;
  tracer: Otel.Tracer;
  contexts: Contexts;
}

type Making = Parameters<Probe['making']>[0];

/** The span of one request or task, and the maker of its children. */
export class RunSpan implements Probe {
  readonly own: Otel.Span;
  readonly context: Otel.Context;
  /** That of a `Tracing` above, which has to hear how the run ends. */
  private readonly outer: Probe | undefined;

  constructor(
    private readonly tools: Tools,
    private readonly run: Run,
    { name, parent, ...options }: Otel.SpanOptions & { name: string; parent: Otel.Context },
  ) {
    this.own = tools.tracer.startSpan(name, options, parent);
    this.context = tools.api.trace.setSpan(parent, this.own);
    this.outer = run.probe;
  }

  calling<Result>({ declaration, label }: PlanNode, work: () => Result): Result {
    if (!('handler' in declaration)) return this.child(label, work);
    const { name } = declaration.handler;
    // An inline arrow takes the name of the prop that it was written in.
    return this.child(name && name !== 'handler' ? `handler(${name})` : 'handler', work);
  }

  making<Result>({ spec: { source, tokens } }: Making, work: () => Result): Result {
    const [token] = tokens;
    if (!token || (source.kind !== 'class' && source.kind !== 'factory')) return work();
    return this.child(`Provider(${tokenName(token)})`, work);
  }

  failed(error: unknown): void {
    // A request's status says whether it failed, once `onError` has had its say.
    this.record(this.own, error, !this.run.request);
    this.outer?.failed(error);
  }

  finished(): void {
    this.own.end();
    this.outer?.finished();
  }

  /** Ends a request's span. There is no status if the client left first. */
  responded(status: number | undefined): void {
    const { own, tools } = this;
    if (status !== undefined) own.setAttribute('http.response.status_code', status);
    if (status !== undefined && status >= 500)
      own.setStatus({ code: tools.api.SpanStatusCode.ERROR });
    own.end();
  }

  private child<Result>(name: string, work: () => Result): Result {
    const { api, tracer, contexts } = this.tools;
    const span = tracer.startSpan(name, {}, this.context);
    const fail = (error: unknown): void => {
      // A refusal is the client's mistake, and no failure of the server.
      this.record(span, error, !(error instanceof HttpError && error.status < 500));
      span.end();
    };
    try {
      const result = contexts.within(api.trace.setSpan(this.context, span), work);
      // No other thenable: a query builder would run twice, and `reply` would count as claimed.
      if (types.isPromise(result)) result.then(() => span.end(), fail);
      else span.end();
      return result;
    } catch (error) {
      fail(error);
      throw error;
    }
  }

  private record(span: Otel.Span, thrown: unknown, isFailure: boolean): void {
    if (!span.isRecording()) return;
    const error = asError(thrown);
    span.recordException(error);
    if (!isFailure) return;
    span.setAttribute('error.type', String(error.name));
    span.setStatus({ code: this.tools.api.SpanStatusCode.ERROR, message: String(error.message) });
  }
}
