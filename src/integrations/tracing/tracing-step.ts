import type * as Otel from '@opentelemetry/api';
import type { FastifyRequest } from 'fastify';
import { walk, type Exchange, type Run, type Sink, type Step, type TaskRun } from '../seam';
import { RunSpan, type Tools } from './run-span';

/** Starts a run's span, and from there on watches the run. */
export class TracingStep implements Step {
  private readonly spans = new WeakMap<Run, RunSpan>();
  private readonly arrivals = new WeakMap<Run, number>();

  constructor(
    readonly index: number,
    private readonly tools: Tools,
  ) {}

  /** The span cannot start yet, since a plugin's hook may still start the one that it continues. */
  onArrival(exchange: Exchange): void {
    this.arrivals.set(exchange, performance.now());
    exchange.outlet.whenEnded(() => {
      // It was refused on its way here, as a body that cannot be read is.
      if (!this.spans.has(exchange) && !exchange.probe) this.begin(exchange);
    });
  }

  run(run: Run, sink: Sink): boolean {
    // An interceptor above may come by twice.
    const span = this.spans.get(run) ?? this.begin(run);
    run.probe = span;
    // So that the spans of a plugin beneath join the trace.
    this.tools.contexts.within(span.context, () => walk(run, this.index + 1, sink));
    return false;
  }

  private begin(run: Run): RunSpan {
    const span = run.request ? this.ofRequest(run as Exchange) : this.ofTask(run as TaskRun);
    this.spans.set(run, span);
    const { traceId, spanId } = span.own.spanContext();
    if (this.tools.api.isValidTraceId(traceId))
      run.addToLogs({ trace_id: traceId, span_id: spanId });
    return span;
  }

  private ofRequest(exchange: Exchange): RunSpan {
    const { api, contexts } = this.tools;
    const { request, reply, track, outlet } = exchange;
    const remote = contexts.extract(request.headers);
    const local = this.localParent(exchange) ?? pluginsContext(request);
    const [far, near] = [remote, local].map((it) => it && api.trace.getSpanContext(it));
    // A span that was active when the server began to listen must not hide the caller's trace.
    const isInner = near !== undefined && (!far || far.traceId === near.traceId);
    const route =
      track.node.declaration.kind === 'route' ? track.node.url : request.routeOptions.url;
    const span = new RunSpan(this.tools, exchange, {
      name: route ? `${request.method} ${route}` : request.method,
      parent: isInner ? (local as Otel.Context) : remote,
      kind: isInner && !near.isRemote ? api.SpanKind.INTERNAL : api.SpanKind.SERVER,
      startTime: isInner ? undefined : this.arrivals.get(exchange),
      attributes: {
        'http.request.method': request.method,
        'http.route': route,
        // A query may hold a secret.
        'url.path': request.url.replace(/[?#].*/s, ''),
        'url.scheme': request.protocol,
      },
    });
    outlet.whenEnded(() => {
      const wasAnswered = reply.sent || reply.raw.headersSent;
      span.responded(wasAnswered ? reply.statusCode : undefined);
    });
    return span;
  }

  private ofTask(run: TaskRun): RunSpan {
    const { api, contexts } = this.tools;
    const { name, id, attempt } = run.task;
    const stored = run.probe ? undefined : run.trace;
    return new RunSpan(this.tools, run, {
      name: `task ${name}`,
      parent: stored ? contexts.extract(stored) : (this.localParent(run) ?? contexts.active()),
      kind: stored ? api.SpanKind.CONSUMER : api.SpanKind.INTERNAL,
      attributes: { 'task.name': name, 'task.id': id, 'task.attempt': attempt },
    });
  }

  private localParent({ probe }: Run): Otel.Context | undefined {
    if (probe instanceof RunSpan) return probe.context;
    const active = this.tools.contexts.active();
    return this.tools.api.trace.getSpanContext(active) && active;
  }
}

/** @fastify/otel makes its span active in hooks and handlers, and layers may run between those. */
function pluginsContext(request: FastifyRequest): Otel.Context | undefined {
  type Decorated = { opentelemetry?(): { context?: Otel.Context | null } };
  return (request as Decorated).opentelemetry?.().context ?? undefined;
}
