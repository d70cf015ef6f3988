import {
  BasicTracerProvider,
  ConsoleSpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { injected, Provider } from 'tagliatelle';
import { Tracing } from 'tagliatelle/tracing';
import type { Settings } from './settings.js';

const startTracing = (env: Settings) =>
  new BasicTracerProvider({
    spanProcessors: env.TRACES ? [new SimpleSpanProcessor(new ConsoleSpanExporter())] : [],
  });

export const Traces = () => (
  <>
    <Provider
      name="tracing"
      useFactory={startTracing}
      inject={['env']}
      dispose={(sdk) => sdk.shutdown()}
    />
    <Tracing tracerProvider={injected('tracing')} />
  </>
);
