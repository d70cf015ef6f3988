import { BasicTracerProvider, InMemorySpanExporter } from '@opentelemetry/sdk-trace-base';
import { SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { Get, Group, Logger, Middleware, Provider, Providers, Server, Task } from 'tagliatelle';
import { Tracing } from 'tagliatelle/tracing';
import { logSink, startApp, startTree } from '../support/apps';
import { rejectionOf } from '../support/faults';
import { gate, settle, startTasks } from '../support/workers';

function tracer() {
  const exporter = new InMemorySpanExporter();
  const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const Traced = ({ children }) => <Tracing tracerProvider={provider}>{children}</Tracing>;
  return { Traced, spans: () => exporter.getFinishedSpans() };
}

describe('a traced run', () => {
  it('gives the same values, with a span for each layer, provider and handler', async () => {
    const { Traced, spans } = tracer();
    const identify = () => ({ tenant: 'a' });
    const list = [
      { name: 'lazily', scope: 'request', useFactory: () => 1 },
      { name: 'awaited', scope: 'request', useFactory: async () => 2 },
      { name: 'kept', per: 'tenant', useFactory: () => 3 },
    ];
    const work = ({ lazily, awaited, kept }) => [lazily, awaited, kept];
    const app = await startTasks(
      <Traced>
        <Middleware use={identify} provides={['tenant']}>
          <Providers list={list}>
            <Task name="job" handler={work} />
          </Providers>
        </Middleware>
      </Traced>,
    );
    expect(await app.run('job')).toEqual([1, 2, 3]);
    const names = ['identify', 'lazily', 'awaited', 'kept', 'work', 'job'];
    expect(names.filter((name) => !spans().some((span) => span.name.includes(name)))).toEqual([]);
  });

  it('has its trace id in the lines of every logger, made before the tag or after', async () => {
    const { Traced, spans } = tracer();
    const { lines, stream } = logSink();
    const logOf = (name) => ({ name, scope: 'request', inject: ['log'], useFactory: (log) => log });
    const handler = ({ before, after, log }) => [before, after, log].forEach((it) => it.info('hi'));
    const app = await startTasks(
      <Logger stream={stream}>
        <Providers list={[logOf('before')]}>
          <Logger stream={stream}>
            <Providers list={[logOf('after')]}>
              <Logger stream={stream}>
                <Middleware use={({ before: _before }) => undefined}>
                  <Traced>
                    <Task name="job" handler={handler} />
                  </Traced>
                </Middleware>
              </Logger>
            </Providers>
          </Logger>
        </Providers>
      </Logger>,
    );
    await app.run('job');
    const line = { task: 'job', trace_id: spans()[0].spanContext().traceId };
    expect(lines).toMatchObject([line, line, line]);
  });
});

describe('an error after the time is up', () => {
  it.each([
    ['the reason', (reason) => reason, 0],
    ['caused by the reason', (cause) => new Error('Stopped', { cause }), 0],
    ['an AbortError', () => new DOMException('Stopped', 'AbortError'), 0],
    ['another', () => new Error('Broken'), 1],
  ])('that is %s is logged only if it is news', async (_, errorFor, count) => {
    const { lines, stream } = logSink();
    const thrown = gate();
    const handler = ({ signal }) =>
      new Promise((_resolve, reject) => {
        signal.addEventListener('abort', () => (reject(errorFor(signal.reason)), thrown.open()));
      });
    const app = await startTree(
      <Server>
        <Logger level="error" stream={stream} />
        <Group timeout={1}>
          <Get path="/" handler={handler} />
        </Group>
      </Server>,
    );
    expect((await app.inject('/')).statusCode).toBe(503);
    await thrown.passed;
    await settle();
    const messages = lines.map(({ err }) => err?.message);
    expect(messages.filter((text) => /^(Stopped|Broken)/.test(text))).toHaveLength(count);
  });

  it('differs from an AbortError of a request that is still wanted, which is a logged 500', async () => {
    const handler = ({ signal: _signal }) => Promise.reject(new DOMException('No', 'AbortError'));
    const app = await startApp(<Get path="/" handler={handler} />);
    expect([(await app.inject('/')).statusCode, app.logs.length]).toEqual([500, 1]);
  });
});

it('runs nothing beneath an awaited provider that fails', async () => {
  const [handler, error] = [jest.fn(), new Error('Down')];
  const app = await startTasks(
    <Provider name="conn" scope="request" useFactory={async () => Promise.reject(error)}>
      <Task name="job" handler={handler} />
    </Provider>,
  );
  expect([await rejectionOf(app.run('job')), handler.mock.calls]).toEqual([error, []]);
});
