import { AsyncLocalStorage } from 'node:async_hooks';
import type * as Otel from '@opentelemetry/api';

const TRACEPARENT = /^(?!ff)([\da-f]{2})-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(-.*)?$/;

// Holds nothing between runs. It is entered only where OpenTelemetry has no context manager.
const ownContext = new AsyncLocalStorage<Otel.Context>();

/**
 * OpenTelemetry's active context and propagation. Both do nothing until an SDK is registered
 * globally, and a tracer provider that is only given as a prop has to work too.
 */
export class Contexts {
  constructor(private readonly api: typeof Otel) {}

  active(): Otel.Context {
    return ownContext.getStore() ?? this.api.context.active();
  }

  within<Result>(context: Otel.Context, work: () => Result): Result {
    const global = this.api.context;
    return global.with(context, () =>
      global.active() === context ? work() : ownContext.run(context, work),
    );
  }

  /** The trace that headers or a stored job carry. */
  extract(fields: Record<string, unknown>): Otel.Context {
    const { propagation, trace, createTraceState, isSpanContextValid, ROOT_CONTEXT } = this.api;
    if (propagation.fields().length > 0) return propagation.extract(ROOT_CONTEXT, fields);
    const [, version, traceId = '', spanId = '', flags = '', rest] =
      TRACEPARENT.exec(String(fields.traceparent).trim()) ?? [];
    const { tracestate } = fields;
    const parent: Otel.SpanContext = {
      traceId,
      spanId,
      traceFlags: parseInt(flags, 16),
      traceState: typeof tracestate === 'string' ? createTraceState(tracestate) : undefined,
      isRemote: true,
    };
    const isValid = isSpanContextValid(parent) && (version !== '00' || rest === undefined);
    return isValid ? trace.setSpanContext(ROOT_CONTEXT, parent) : ROOT_CONTEXT;
  }

  /** The fields that carry the active trace, if there is one. */
  carrier(): Record<string, string> | undefined {
    const { propagation, trace, isSpanContextValid } = this.api;
    const context = this.active();
    const span = trace.getSpanContext(context);
    if (!span || !isSpanContextValid(span)) return undefined;
    const fields: Record<string, string> = {};
    if (propagation.fields().length > 0) {
      propagation.inject(context, fields);
      return fields;
    }
    const flags = span.traceFlags.toString(16).padStart(2, '0');
    const tracestate = span.traceState?.serialize();
    return {
      traceparent: `00-${span.traceId}-${span.spanId}-${flags}`,
      ...(tracestate && { tracestate }),
    };
  }
}
