import { tracingChannel } from 'node:diagnostics_channel';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { FastifyOtelInstrumentation } from '@fastify/otel';
import { BasicTracerProvider, InMemorySpanExporter } from '@opentelemetry/sdk-trace-base';
import { SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { Cors, createPlugin, Get, h, Interceptor, Logger, Middleware } from 'tagliatelle';
import { logSink, startApp, until } from '../../support/apps';

const Plugin = createPlugin<{ setUp }>('test', (fastify, { setUp }) => setUp(fastify));
const ok = () => 'ok';
const auth = ({ headers }) => (headers.authorization ? undefined : (false as const));
const origin = { origin: 'https://a.test' };

describe.each(['on initialization', 'as a tag', 'beneath layers'])('@fastify/otel, %s', (way) => {
  const exporter = new InMemorySpanExporter();
  let otel;
  beforeEach(() => {
    exporter.reset();
    otel = new FastifyOtelInstrumentation({
      registerOnInitialization: way === 'on initialization',
    });
    otel.setTracerProvider(
      new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
    );
  });
  afterEach(() => otel.disable());

  function traced(...children) {
    if (way === 'on initialization') return startApp(children);
    const tag = h(createPlugin('Otel', otel.plugin()), null, children);
    if (way === 'as a tag') return startApp(tag);
    return startApp(<Interceptor use={(_props, next) => next()}>{tag}</Interceptor>);
  }
  const handlerSpan = () =>
    exporter
      .getFinishedSpans()
      .find((span) => span.attributes['fastify.type'] === 'request-handler');

  it('leaves nested tags in force', async () => {
    const { lines, stream } = logSink();
    const app = await traced(
      <Get path="/other" handler={ok} />,
      <Cors {...origin}>
        <Logger level="info" stream={stream}>
          <Middleware use={auth}>
            <Get path="/" handler={ok} />
          </Middleware>
        </Logger>
      </Cors>,
    );
    for (const method of ['GET', 'HEAD'] as const) {
      const { statusCode, headers } = await app.inject({ method, url: '/', headers: origin });
      expect([statusCode, headers['access-control-allow-origin']]).toEqual([403, origin.origin]);
    }
    await until(() => lines.length === 2);
    expect(app.logs).toEqual([]);
  });

  it.each([
    ['data', ok],
    ['a stream', () => Readable.from(['o', 'k'])],
  ])('keeps the span open until a handler has given %s', async (_what, result) => {
    let endedEarly;
    const slow = async () => {
      await sleep(20);
      endedEarly = handlerSpan() !== undefined;
      return result();
    };
    const app = await traced(<Get path="/" handler={slow} />);
    expect((await app.inject('/')).body).toBe('ok');
    await until(handlerSpan);
    expect([endedEarly, handlerSpan().name, app.logs]).toEqual([false, 'handler - slow', []]);
  });

  it("answers and logs a handler's error once", async () => {
    const app = await traced(<Get path="/" handler={() => Promise.reject(new Error('broken'))} />);
    expect((await app.inject('/')).json()).toEqual({ error: 'Internal Server Error' });
    await until(handlerSpan);
    expect(app.logs.map(({ msg }) => msg)).toEqual(['broken']);
    // An interceptor above the plugin gets the error first, and may mend it.
    if (way !== 'beneath layers') expect(handlerSpan().status.message).toBe('broken');
  });

  it('lets a layer above it read renamed params', async () => {
    const use = jest.fn(({ params }) => ({ seen: { ...params } }));
    const route = <Get path="/:user-id/*rest" handler={({ seen, params }) => [seen, params]} />;
    const tag =
      way === 'on initialization' ? route : h(createPlugin('Otel', otel.plugin()), null, route);
    const app = await startApp(<Middleware use={use}>{tag}</Middleware>);
    expect((await app.inject('/7/a/b')).json()).toEqual(
      Array(2).fill({ 'user-id': '7', rest: 'a/b' }),
    );
  });
});

it('gives no promise from a handler that nobody wrapped', async () => {
  const routes = [];
  const app = await startApp([
    <Plugin setUp={(f) => f.addHook('onRoute', (route) => void routes.push(route))} />,
    <Get path="/" handler={async () => 'ok'} />,
    <Plugin
      setUp={(f) =>
        f.get('/call', (request, reply) => void routes.push(routes[0].handler(request, reply)))
      }
    >
      {null}
    </Plugin>,
  ]);
  expect((await app.inject('/call')).body).toBe('ok');
  expect(routes.at(-1)).toBeUndefined();
});

it("tells the subscribers of Fastify's channel when an async handler ends", async () => {
  const asyncEnd = jest.fn();
  const channel = tracingChannel('fastify.request.handler');
  channel.asyncEnd.subscribe(asyncEnd);
  try {
    await (await startApp(<Get path="/" handler={async () => 'ok'} />)).inject('/');
    await until(() => asyncEnd.mock.calls.length > 0);
  } finally {
    channel.asyncEnd.unsubscribe(asyncEnd);
  }
  expect(asyncEnd).toHaveBeenCalledTimes(1);
});

it('answers an error though the wrapper drops the promise', async () => {
  const drop = (route) => {
    const { handler } = route;
    route.handler = (request, reply) => void handler(request, reply);
  };
  const app = await startApp([
    <Plugin setUp={(f) => f.addHook('onRoute', drop)} />,
    <Get path="/" handler={() => JSON.parse('{')} />,
  ]);
  expect([(await app.inject('/')).statusCode, app.logs.length]).toEqual([500, 1]);
});

describe("a plugin's copy of a whole route", () => {
  it("passes the plugin's guards", async () => {
    const routes = [];
    const app = await startApp([
      <Plugin setUp={(f) => f.addHook('onRoute', (route) => void routes.push(route))} />,
      <Get path="/public" handler={ok} />,
      <Middleware use={auth}>
        <Plugin setUp={(f) => f.route({ ...routes[0], url: '/copy' })} />
      </Middleware>,
    ]);
    expect((await app.inject('/copy')).statusCode).toBe(403);
    expect((await app.inject({ url: '/copy', headers: { authorization: 'a' } })).body).toBe('ok');
  });

  it("keeps the original's guards and Cors", async () => {
    function alias(route) {
      if (route.url === '/a' && route.method === 'GET') this.route({ ...route, url: '/v1/a' });
    }
    const app = await startApp([
      <Plugin setUp={(f) => f.addHook('onRoute', alias)} />,
      <Cors {...origin}>
        <Middleware use={auth}>
          <Get path="/a" handler={ok} />
        </Middleware>
      </Cors>,
    ]);
    const { statusCode, headers } = await app.inject({ url: '/v1/a', headers: origin });
    expect([statusCode, headers['access-control-allow-origin']]).toEqual([403, origin.origin]);
    expect((await app.inject({ url: '/v1/a', headers: { authorization: 'a' } })).body).toBe('ok');
  });
});
