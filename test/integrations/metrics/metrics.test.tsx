import { get } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { Counter, Gauge, register, Registry } from 'prom-client';
import {
  Get,
  Group,
  Halt,
  Middleware,
  Provider,
  RateLimiter,
  Server,
  type HandlerProps,
} from 'tagliatelle';
import { Metrics } from 'tagliatelle/metrics';
import { WS } from 'tagliatelle/websocket';
import { listen, startApp, startupError, until } from '../../support/apps';
import { openSocket } from '../websocket/client';

const ok = () => 'ok';
const requireKey = ({ headers }: HandlerProps) =>
  headers['x-key'] ? undefined : <Halt code={401} />;

const scrape = async (app: FastifyInstance, url = '/metrics') =>
  (await app.inject({ url, headers: { 'x-key': 'k' } })).body;

async function counts(app: FastifyInstance, url?: string) {
  const series = /^http_requests_total{method="(.*?)",route="(.*?)",status_code="(\d+)"} (\d+)$/gm;
  const found = [...(await scrape(app, url)).matchAll(series)];
  return Object.fromEntries(found.map((match) => [match.slice(1, 4).join(' '), Number(match[4])]));
}

async function visit(app: FastifyInstance, ...urls: string[]) {
  for (const url of urls) await app.inject(url);
}

test('requests are counted by the pattern as written, whatever the sibling order', async () => {
  const app = await startApp([
    <Get path="/users/:user-id" handler={ok} />,
    <Metrics />,
    <Get path="/files/*path?" handler={ok} />,
    <Get path="/" handler={() => Promise.reject(new Error('no'))} />,
  ]);
  await visit(app, '/users/1', '/users/2/?q', '/files', '/files/a/b', '/', '/metrics');
  expect(await counts(app)).toEqual({
    'GET /users/:user-id 200': 2,
    'GET /files/*path? 200': 2,
    'GET / 500': 1,
  });
  const response = await app.inject('/metrics');
  expect(response.headers['content-type']).toBe('text/plain; version=0.0.4; charset=utf-8');
  expect(response.body).toContain(
    'http_request_duration_seconds_count{method="GET",route="/",status_code="500"} 1\n',
  );
  expect(response.body).toMatch(/^process_cpu_seconds_total [\d.]+$/m);
});

test('requests that match no route share one label', async () => {
  const app = await startApp([<Metrics />, <Get path="/a/*rest" handler={ok} />]);
  await visit(app, '/a/', ...Array.from({ length: 20 }, (_item, at) => `/missing/${at}`));
  await app.inject({ method: 'PUT', url: '/a/b' });
  expect(await counts(app)).toEqual({ 'GET unmatched 404': 21, 'PUT unmatched 405': 1 });
});

test("refusals are counted, and the tag's position guards only its endpoint", async () => {
  const app = await startApp([
    <RateLimiter max={1}>
      <Get path="/open" handler={ok} />
    </RateLimiter>,
    <Middleware use={requireKey}>
      <Get path="/private" handler={ok} />
      <Metrics />
    </Middleware>,
  ]);
  await visit(app, '/open', '/open', '/private', '/metrics');
  expect(await counts(app)).toEqual({
    'GET /open 200': 1,
    'GET /open 429': 1,
    'GET /private 401': 1,
    'GET /metrics 401': 1,
  });
});

test('a tag with children counts just those, and 404s only if it holds every route', async () => {
  const branch = (prefix: string) => (
    <Group prefix={prefix}>
      <Metrics>
        <Get path="/x" handler={ok} />
      </Metrics>
    </Group>
  );
  const app = await startApp(<Metrics path="all">{[branch('/a'), branch('/b')]}</Metrics>);
  await visit(app, '/a/x', '/b/x', '/missing');
  expect(await counts(app, '/all')).toEqual({
    'GET /a/x 200': 1,
    'GET /b/x 200': 1,
    'GET unmatched 404': 1,
  });
  expect(await counts(app, '/a/metrics')).toEqual({ 'GET /a/x 200': 1 });
  expect(await counts(app, '/b/metrics')).toEqual({ 'GET /b/x 200': 1 });
});

test('two apps count apart, and the global registry stays empty', async () => {
  const tree = [<Metrics />, <Get path="/a" handler={ok} />];
  const [first, second] = await Promise.all([startApp(tree), startApp(tree)]);
  await visit(first, '/a');
  expect([await counts(first), await counts(second)]).toEqual([{ 'GET /a 200': 1 }, {}]);
  expect(register.getMetricsAsArray()).toEqual([]);
});

test('a client that leaves is a 499, and a socket a 101 once it has closed', async () => {
  const waiting: HandlerProps[] = [];
  const hang = (props: HandlerProps) => (waiting.push(props), props.reply);
  const app = await startApp([
    <Metrics />,
    <Get path="/slow" handler={hang} />,
    <WS path="/ws/:room-id" />,
  ]);
  const url = await listen(app);
  const { socket, closed } = await openSocket(`${url}/ws/1`);
  socket.close();
  await closed;
  const request = get(`${url}/slow`).on('error', () => undefined);
  await until(() => waiting.length > 0);
  request.destroy();
  await until(() => waiting[0]!.reply.raw.destroyed);
  expect(await counts(app)).toEqual({ 'GET /slow 499': 1, 'GET /ws/:room-id 101': 1 });
});

test('names, labels and buckets can be set', async () => {
  const app = await startApp(
    <Metrics prefix="shop_" labels={{ zone: 'a' }} buckets={[600]} defaultMetrics={false} />,
  );
  await visit(app, '/missing');
  const text = await scrape(app);
  expect(text.match(/(?<=^# TYPE )\w+/gm)).toEqual([
    'shop_http_requests_total',
    'shop_http_request_duration_seconds',
  ]);
  expect(text.match(/(?<=le=")[^"]+/g)).toEqual(['600', '+Inf']);
  expect(text).toMatch(/^shop_http_requests_total{.*zone="a".*} 1$/m);
});

test.each(['object', 'token'])("the user's registry, as an %s, is served too", async (kind) => {
  const registry = new Registry();
  new Counter({ name: 'orders_total', help: 'Orders', registers: [registry] }).inc(3);
  new Gauge({ name: 'nodejs_version_info', help: 'Mine', registers: [registry] });
  const app = await startApp(
    <Provider name="registry" useValue={registry}>
      <Metrics registry={kind === 'token' ? 'registry' : registry} />
    </Provider>,
  );
  const text = await scrape(app);
  expect(text).toContain('\norders_total 3\n');
  expect(text.match(/# HELP nodejs_version_info.*/g)).toEqual(['# HELP nodejs_version_info Mine']);
  expect(registry.getMetricsAsArray()).toHaveLength(2);
});

test.each([
  { prefix: 'my-app' },
  { buckets: [2, 1] },
  { labels: { 'a b': 'c' } },
  { endpoint: '/m' },
])('the props %j stop the start', async (props) => {
  const error = await startupError(<Server>{<Metrics {...(props as object)} />}</Server>);
  expect(error.code).toBe('TAG_INVALID_PROP');
});
