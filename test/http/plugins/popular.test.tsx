import { createServer } from 'node:http';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import auth from '@fastify/auth';
import compress from '@fastify/compress';
import cookie from '@fastify/cookie';
import helmet from '@fastify/helmet';
import proxy from '@fastify/http-proxy';
import multipart from '@fastify/multipart';
import rateLimit from '@fastify/rate-limit';
import underPressure from '@fastify/under-pressure';
import Fastify from 'fastify';
import fp from 'fastify-plugin';
import rawBody from 'fastify-raw-body';
import { createPlugin, Get, h, Middleware, Post } from 'tagliatelle';
import { listen, startApp } from '../../support/apps';

const upstream = createServer((request, response) => {
  void text(request).then((body) =>
    response.end(
      JSON.stringify([
        request.url,
        request.headers['content-type'],
        body.length,
        body.slice(0, 50),
      ]),
    ),
  );
});
beforeAll(() => once(upstream.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void upstream.close().closeAllConnections());

const FORM = 'application/x-www-form-urlencoded';
const post = (type, body, headers = {}, url = '/') => ({
  url,
  method: 'POST',
  headers: { 'content-type': type, ...headers },
  body,
});
const encoded = (encoding, body) =>
  post('application/json', body, { 'content-encoding': encoding, 'accept-encoding': 'identity' });
const chunked = (bytes: Buffer) => () => Readable.from([bytes.subarray(0, 3), bytes.subarray(3)]);
const hook = (name, make) => fp(async (f) => void f.addHook(name, make(f)));

function upload() {
  const body = new FormData();
  body.set('file', new Blob(['contents']), 'a.txt');
  return { method: 'POST', body };
}

const CASES = {
  auth: () => ({
    plugins: [
      [auth],
      [
        hook('preHandler', (f) =>
          f.auth([async ({ headers }) => void (headers.authorization ?? JSON.parse('{'))]),
        ),
      ],
    ],
    requests: [{}, { headers: { authorization: 'a' } }],
    statuses: [401, 200],
  }),
  'under-pressure': () => ({
    plugins: [
      [
        underPressure,
        { healthCheck: async () => false, healthCheckInterval: 60_000, retryAfter: 7 },
      ],
    ],
    requests: [{}],
    statuses: [503],
  }),
  'rate-limit': () => ({
    plugins: [[helmet], [rateLimit, { max: 1, timeWindow: 3_600_000 }]],
    requests: [{}, {}],
    statuses: [200, 429],
    varying: ['retry-after', 'x-ratelimit-reset'],
  }),
  helmet: () => ({
    plugins: [[helmet, { frameguard: { action: 'deny' } }]],
    requests: [{}, { method: 'HEAD' }],
    statuses: [200, 200],
  }),
  cookie: () => ({
    plugins: [[cookie, { secret: 'a secret' }]],
    answer: (request, reply) => (reply.setCookie('a', '1', { signed: true }), request.cookies),
    requests: [{ headers: { cookie: 'theme=dark' } }],
    statuses: [200],
  }),
  compress: () => ({
    plugins: [[compress, { threshold: 0 }]],
    requests: [
      { headers: { 'accept-encoding': 'gzip' } },
      encoded('gzip', gzipSync('{"a":1}')),
      encoded('gzip', chunked(gzipSync('{"a":1}'))),
      encoded('br', chunked(brotliCompressSync('{"a":1}'))),
      encoded('gzip', chunked(Buffer.from('{"a":1}'))),
      encoded('gzip', chunked(gzipSync(gzipSync('{"a":1}')))),
      encoded('lzma', '{}'),
    ],
    statuses: [200, 200, 200, 200, 400, 400, 415],
  }),
  multipart: () => ({
    plugins: [[multipart]],
    answer: async (request) => String(await (await request.file()).toBuffer()),
    requests: [upload()],
    statuses: [200],
  }),
  'raw-body': () => ({
    plugins: [[rawBody]],
    answer: (request) => [request.rawBody, request.body],
    requests: [post('application/json', '{ "a": 1 }')],
    statuses: [200],
  }),
  'http-proxy': () => ({
    plugins: [
      [
        proxy,
        {
          upstream: `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`,
          prefix: '/api',
        },
      ],
    ],
    requests: [
      { url: '/api/a?b=1' },
      ...[
        FORM,
        'application/json',
        'application/ld+json',
        'text/json',
        'text/plain',
        'text/xml',
      ].map((type) => post(type, 'a=%E9&a=2', {}, '/api/a')),
      post(FORM, `a=${'x'.repeat(1_100_000)}`, {}, '/api/a'),
    ],
    statuses: Array(8).fill(200),
  }),
  ...Object.fromEntries(
    ['string', 'buffer', undefined].map((parseAs) => [
      `a catch-all parser (${parseAs ?? 'stream'})`,
      () => ({
        plugins: [
          [
            fp(async (f) => {
              f.addContentTypeParser('*', { parseAs } as never, async (_request, body) =>
                parseAs ? body : text(body),
              );
              f.post('/own', (request) => [request.body]);
            }),
          ],
        ],
        requests: [FORM, 'a/b+json', 'application/json'].map((type) => post(type, '1', {}, '/own')),
        statuses: [200, 200, 200],
      }),
    ]),
  ),
  'a parser in place of the one for JSON': () => ({
    plugins: [
      [
        fp(async (f) => {
          f.removeContentTypeParser('application/json');
          f.addContentTypeParser('*', { parseAs: 'string' }, async (_request, body) => body);
        }),
      ],
    ],
    requests: [post('application/json', '{ "a": 1 }')],
    statuses: [200],
  }),
};

/** What a client sees. An error's body has our shape, so that is left out. */
async function exchanges(app, { requests, varying = [] }) {
  const origin = await listen(app);
  const seen = [];
  for (const { url = '/', body, ...init } of requests) {
    const response = await fetch(origin + url, {
      ...init,
      body: typeof body === 'function' ? body() : body,
      duplex: 'half',
    });
    const content = await response.text();
    const headers = Object.fromEntries(response.headers);
    for (const name of ['date', ...(response.ok ? [] : ['content-length'])]) delete headers[name];
    for (const name of varying) headers[name] &&= 'any';
    seen.push({ status: response.status, headers, body: response.ok && content });
  }
  return seen;
}

const pass = () => undefined;
const PLACES = {
  'beside the routes': (tags, routes) => [tags.map(([Tag, props]) => h(Tag, props)), routes],
  'around the routes': (tags, routes) =>
    tags.reduceRight((inner, [Tag, props]) => h(Tag, props, inner), routes),
  'beneath a layer': (tags, routes) =>
    h(Middleware, { use: pass }, PLACES['beside the routes'](tags, routes)),
};

describe.each(Object.entries(CASES))('%s answers as on plain Fastify', (_name, make) => {
  const usual = (request) => ({ body: request.body ?? 'none' });
  let expected;

  beforeAll(async () => {
    const { plugins, answer = usual, ...rest } = make() as any; // eslint-disable-line @typescript-eslint/no-explicit-any
    const plain = Fastify({ forceCloseConnections: true });
    for (const [plugin, options] of plugins) await plain.register(plugin, options);
    plain.get('/', answer).post('/', answer);
    expected = await exchanges(plain, rest).finally(() => plain.close());
  });

  it.each(Object.entries(PLACES))('%s', async (_where, place) => {
    const { plugins, answer = usual, statuses, ...rest } = make() as any; // eslint-disable-line @typescript-eslint/no-explicit-any
    const handler = ({ request, reply }) => answer(request, reply);
    const app = await startApp(
      place(
        plugins.map(([plugin, options]) => [createPlugin('popular', plugin), options ?? {}]),
        [<Get path="/" handler={handler} />, <Post path="/" handler={handler} />],
      ),
    );
    expect(expected.map(({ status }) => status)).toEqual(statuses);
    expect(await exchanges(app, rest)).toEqual(expected);
  });
});
