import type * as Otel from '@opentelemetry/api';
import { TagliatelleError } from '../../index';
import {
  is,
  loadPeer,
  missingPeers,
  stepTag,
  WORKFORCE,
  type WithChildren,
  type Workforce,
} from '../seam';
import { Contexts } from './contexts';
import { TracingStep } from './tracing-step';

/** The props of `Tracing`. */
export interface TracingProps extends WithChildren {
  /** OpenTelemetry's global one by default. */
  tracerProvider?: Otel.TracerProvider;
}

/** Gives each request and task beneath it a span, with a child for each layer, provider and handler. */
export const Tracing = stepTag<Omit<TracingProps, 'children'>>({
  name: 'Tracing',
  rules: {
    tracerProvider: is.rule(
      'an OpenTelemetry tracer provider',
      (value) => typeof (value as Otel.TracerProvider | null)?.getTracer === 'function',
    ),
  },
  effect: 'starts a span',
  check() {
    const faults = missingPeers('Tracing', ['@opentelemetry/api']);
    if (faults.length > 0) throw new TagliatelleError(faults);
  },
  step({ tracerProvider }, { index, node, runtime }) {
    const api = loadPeer<typeof Otel>('Tracing', '@opentelemetry/api');
    const contexts = new Contexts(api);
    const workforce = runtime.container.get(node.scope, WORKFORCE) as Workforce;
    workforce.currentTrace = () => contexts.carrier();
    const tracer = (tracerProvider ?? api.trace).getTracer('tagliatelle');
    return new TracingStep(index, { api, tracer, contexts });
  },
});
