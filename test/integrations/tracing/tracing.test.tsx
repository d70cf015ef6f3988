import http from 'node:http';
import { FastifyOtelInstrumentation } from '@fastify/otel';
import { context, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { createPlugin, Get, HttpError, Interceptor, Logger, Middleware } from 'tagliatelle';
import { Post, Provider, Server, start, Task } from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
import { Redis } from 'tagliatelle/redis';
import { Tracing } from 'tagliatelle/tracing';
import { listen, logSink, startApp, startTree, until } from '../../support/apps';
import { describeWithRedis, startRedis } from '../../support/redis';

const exporter = new InMemorySpanExporter();
const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
const [TRACE, CALLER] = ['0af7651916cd43dd8448eb211c80319c', 'b7ad6b7169203331'];
const traceparent = `00-${TRACE}-${CALLER}-01`;

const spans = () => exporter.getFinishedSpans();
const named = async (name) => (
  await until(() => spans().some((it) => it.name === name)),
  spans().findLast((it) => it.name === name)
);
const childrenOf = (parent) =>
  spans().filter((it) => it.parentSpanContext?.spanId === parent.spanContext().spanId);
const namesBeneath = (parent) =>
  childrenOf(parent)
    .map(({ name }) => name)
    .sort();
const errorsOf = ({ events }) => events.map(({ attributes }) => attributes['exception.message']);

function register() {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());
  trace.setGlobalTracerProvider(provider);
}

beforeEach(() => exporter.reset());
afterEach(() => [context, propagation, trace].forEach((api) => api.disable()));

describe.each(['registered globally', 'given as a prop'])('with an SDK %s', (how) => {
  const isGlobal = how.includes('globally');
  const Traced = ({ children }) => (
    <Tracing tracerProvider={isGlobal ? undefined : provider}>{children}</Tracing>
  );
  beforeEach(() => isGlobal && register());

  it('gives a request a span, with a child for each layer, provider and handler beneath', async () => {
    const above = () => {};
    const auth = async () => ({ user: 'ada' });
    const transaction = (_props, next) => next();
    const showNote = async ({ notes }) => notes;
    const app = await startApp(
      <Middleware use={above}>
        <Traced>
          <Middleware use={auth} provides={['user']}>
            <Provider name="conn" per="user" useFactory={() => 1}>
              <Provider name="session" scope="request" useFactory={async () => 1}>
                <Provider name="clock" scope="transient" useFactory={() => 1}>
                  <Provider name="unused" scope="request" useFactory={() => 1}>
                    <Provider
                      name="notes"
                      scope="request"
                      inject={['clock']}
                      useFactory={(_clock) => 'a note'}
                    >
                      <Interceptor use={transaction}>
                        <Get path="/notes/:id" handler={showNote} />
                      </Interceptor>
                    </Provider>
                  </Provider>
                </Provider>
              </Provider>
            </Provider>
          </Middleware>
        </Traced>
        <Get path="/outside" handler={() => 1} />
      </Middleware>,
    );
    await app.inject('/outside');
    expect((await app.inject('/notes/7?key=secret')).body).toBe('a note');
    const root = await named('GET /notes/:id');
    expect([root.kind, root.parentSpanContext, root.status.code]).toEqual([
      SpanKind.SERVER,
      undefined,
      0,
    ]);
    expect(root.attributes).toMatchObject({
      'http.route': '/notes/:id',
      'url.path': '/notes/7',
      'http.response.status_code': 200,
    });
    expect(namesBeneath(root)).toEqual([
      'Interceptor(transaction)',
      'Middleware(auth)',
      'Provider(clock)',
      'Provider(conn)',
      'Provider(notes)',
      'Provider(session)',
      'handler(showNote)',
    ]);
    expect(spans()).toHaveLength(8);
  });

  it('continues a valid traceparent, and puts the ids in every log', async () => {
    const { lines, stream } = logSink();
    const app = await startTree(
      <Server>
        <Logger stream={stream} />
        <Traced>
          <Provider name="audit" scope="request" inject={['log']} useFactory={(log) => log}>
            <Logger level="debug">
              <Get
                path="/"
                handler={({ log, audit, request }) =>
                  [log, audit, request.log].forEach((it) => it.info('hi'))
                }
              />
            </Logger>
          </Provider>
        </Traced>
      </Server>,
    );
    await app.inject({ url: '/', headers: { traceparent, tracestate: 'a=b' } });
    const root = await named('GET /');
    expect([root.spanContext().traceId, root.parentSpanContext.spanId]).toEqual([TRACE, CALLER]);
    expect(root.spanContext().traceState.get('a')).toBe('b');
    await until(() => lines.length === 4);
    expect(lines.map((line) => [line.trace_id, line.span_id])).toEqual(
      lines.map(() => [TRACE, root.spanContext().spanId]),
    );

    for (const bad of [
      'nonsense',
      `${traceparent}-more`,
      traceparent.replace(TRACE, '0'.repeat(32)),
    ]) {
      exporter.reset();
      await app.inject({ url: '/', headers: { traceparent: bad } });
      expect((await named('GET /')).parentSpanContext).toBeUndefined();
    }
    expect(lines.at(-2).trace_id).not.toBe(TRACE);
  });

  it('records an error where it was thrown, and as a failure only if it is one', async () => {
    const refuse = () => Promise.reject(new HttpError(401));
    const crash = () => JSON.parse('{');
    const app = await startApp(
      <Traced>
        <Get path="/crash" handler={crash} />
        <Middleware use={refuse}>
          <Get path="/refused" handler={() => 1} />
        </Middleware>
      </Traced>,
    );
    await Promise.all([app.inject('/crash'), app.inject('/refused')]);
    for (const span of [await named('GET /crash'), await named('handler(crash)')])
      expect([span.status.code, errorsOf(span)]).toEqual([
        SpanStatusCode.ERROR,
        [expect.stringMatching(/JSON/)],
      ]);
    for (const span of [await named('GET /refused'), await named('Middleware(refuse)')])
      expect([span.status.code, errorsOf(span)]).toEqual([SpanStatusCode.UNSET, ['Unauthorized']]);
  });

  it('ends the span of a request that is refused early, is late, or is left', async () => {
    let begun;
    const wait = ({ signal }) => (
      (begun = true),
      new Promise((end) => signal.addEventListener('abort', end))
    );
    const app = await startApp(
      <Traced>
        <Post path="/json" handler={() => 1} />
        <Get path="/late" timeout={10} handler={wait} />
        <Get path="/left" handler={wait} />
      </Traced>,
    );
    const status = async (name) => (await named(name)).attributes['http.response.status_code'];
    const request = http.get(`${await listen(app)}/left`).on('error', () => {});
    await until(() => begun);
    request.destroy();
    await app.inject({
      method: 'POST',
      url: '/json',
      payload: '{',
      headers: { 'content-type': 'application/json' },
    });
    await app.inject('/late');
    expect([
      await status('POST /json'),
      await status('GET /late'),
      await status('GET /left'),
    ]).toEqual([400, 503, undefined]);
  });

  it('gives a task a span, which fails with it', async () => {
    const failure = new RangeError('no');
    const app = await start(
      <Traced>
        <Task name="fine" handler={() => 1} />
        <Task name="broken" handler={() => Promise.reject(failure)} />
      </Traced>,
    );
    expect(await app.run('fine')).toBe(1);
    await expect(app.run('broken')).rejects.toBe(failure);
    await app.close();
    expect(namesBeneath(await named('task fine'))).toEqual(['handler']);
    expect((await named('task fine')).status.code).toBe(SpanStatusCode.UNSET);
    expect((await named('task broken')).status).toEqual({
      code: SpanStatusCode.ERROR,
      message: 'no',
    });
  });

  const throughQueue = async (Store, store) => {
    const signUp = async ({ queue, params }) => (await null, queue.add('welcome', params.id));
    const app = await startApp(
      <Traced>
        <Store>
          <Queue name="mail" store={store}>
            <Post path="/users/:id" handler={signUp} />
            <Task name="welcome" handler={() => {}} />
          </Queue>
        </Store>
      </Traced>,
    );
    const url = await listen(app);
    await Promise.all([1, 2, 3].map((id) => fetch(`${url}/users/${id}`, { method: 'POST' })));
    await until(() => spans().filter(({ name }) => name === 'task welcome').length === 3);
    const handlers = spans().filter(({ name }) => name === 'handler(signUp)');
    expect(handlers.map(namesBeneath)).toEqual([1, 2, 3].map(() => ['task welcome']));
    expect((await named('task welcome')).kind).toBe(SpanKind.CONSUMER);
    await app.close();
  };

  it('carries each trace through a queue', () =>
    throughQueue(({ children }) => children, undefined));

  describeWithRedis('and Redis', () => {
    it('carries each trace through it', async () => {
      const { url, stop } = await startRedis();
      await throughQueue(({ children }) => <Redis url={url}>{children}</Redis>, 'redis').finally(
        stop,
      );
    }, 30_000);
  });
});

describe('beside other instrumentation', () => {
  beforeEach(register);
  const tracer = provider.getTracer('mine');

  it("is the parent of a handler's own spans, and the child of a task's caller", async () => {
    const query = async () => (await null, tracer.startSpan('query').end());
    const app = await start(
      <Tracing>
        <Task name="job" handler={query} />
      </Tracing>,
    );
    await tracer.startActiveSpan('script', (span) => app.run('job').finally(() => span.end()));
    await app.close();
    expect(namesBeneath(await named('script'))).toEqual(['task job']);
    expect(namesBeneath(await named('handler(query)'))).toEqual(['query']);
  });

  it.each(['above', 'beneath'])('makes one trace with @fastify/otel %s it', async (where) => {
    const instrumentation = new FastifyOtelInstrumentation();
    instrumentation.setTracerProvider(provider);
    const Otel = createPlugin('otel', instrumentation.plugin());
    const Hook = createPlugin(
      'hook',
      (fastify) => void fastify.addHook('onRequest', async () => {}),
    );
    const route = (
      <Hook>
        <Get
          path="/a"
          handler={function mine() {
            return 1;
          }}
        />
      </Hook>
    );
    const app = await startApp(
      where === 'above' ? (
        <Otel>
          <Tracing>{route}</Tracing>
        </Otel>
      ) : (
        <Tracing>
          <Otel>{route}</Otel>
        </Tracing>
      ),
    );
    await fetch(`${await listen(app)}/a`);
    await app.close();
    await named('handler(mine)');
    expect(new Set(spans().map((it) => it.instrumentationScope.name))).toEqual(
      new Set(['tagliatelle', '@fastify/otel']),
    );
    expect(new Set(spans().map((it) => it.spanContext().traceId)).size).toBe(1);
    expect(spans().filter((it) => !it.parentSpanContext)).toHaveLength(1);
  });
});

it('changes nothing where no SDK is set up', async () => {
  const app = await startApp(
    <Tracing>
      <Get path="/" handler={({ log }) => (log.warn('hi'), 'ok')} />
    </Tracing>,
  );
  expect((await app.inject('/')).body).toBe('ok');
  expect(app.logs[0]).not.toHaveProperty('trace_id');
});
