import { gzipSync } from 'node:zlib';
import {
  Body,
  Cors,
  Err,
  Get,
  h,
  Headers,
  HttpError,
  Interceptor,
  Middleware,
  Redirect,
} from 'tagliatelle';
import { listen, startApp } from '../../support/apps';

const route = (handler) => <Get path="/" handler={handler} />;
const headersOf = async (tree, props = {}) =>
  (await (await startApp(tree, props)).inject('/')).headers;
const passing = (child) => h(Interceptor, { use: (_props, next) => next() }, child);

describe.each([
  ['alone', (child) => child],
  ['beneath two interceptors', (child) => passing(passing(child))],
])('list headers add up, %s', (_where, wrap) => {
  const own = { Vary: 'Accept, origin', Link: '</b,c>; rel="next"', 'Set-Cookie': 'b=2' };
  const above = ({ reply }) => void reply.headers({ link: '</a>', 'set-cookie': 'a=1' });

  it.each([
    ['Headers', () => <Headers headers={own} />],
    ['Headers, from a Map', () => <Headers headers={new Map(Object.entries(own)) as never} />],
    ['reply', ({ reply }) => void reply.headers(own)],
    ['a Response', () => new Response('', { headers: own })],
    ['a Response that is sent', ({ reply }) => reply.send(new Response('', { headers: own }))],
    ['an Err', () => [<Headers headers={own} />, <Err code={404} />]],
    ['a handler that throws', ({ reply }) => (reply.headers(own), JSON.parse('{'))],
    [
      'the raw response',
      ({ reply }) => Object.entries(own).forEach((pair) => reply.raw.setHeader(...pair)),
    ],
  ])('when set by %s', async (_who, handler) => {
    const headers = await headersOf(
      <Cors origin>
        <Middleware use={above}>{wrap(route(handler))}</Middleware>
      </Cors>,
    );
    const sorted = (value) => String(value).toLowerCase().split(', ').sort();
    expect(sorted(headers.vary)).toEqual(['accept', 'origin']);
    expect(sorted(headers.link)).toEqual(['</a>', '</b,c>; rel="next"']);
    expect([...(headers['set-cookie'] as string[])].sort()).toEqual(['a=1', 'b=2']);
  });
});

it.each([
  ['vary', 'Origin', '*', '*'],
  ['link', '</a>', '</a>, </b>', '</a>, </b>'],
  ['www-authenticate', 'A a="1", x="2"', 'B b="1", x="2"', 'A a="1", x="2", B b="1", x="2"'],
  ['cache-control', 'no-store', 'max-age=5', 'max-age=5'],
])('%s: %s and then %s give %s', async (name, first, second, sum) => {
  const handler = ({ reply }) => (
    reply.header(name, first),
    (<Headers headers={{ [name]: second }} />)
  );
  expect((await headersOf(route(handler)))[name]).toBe(sum);
});

it('lets removeHeader start a list afresh', async () => {
  const handler = ({ reply }) =>
    void reply.header('vary', 'A').removeHeader('vary').header('vary', 'B');
  expect((await headersOf(route(handler))).vary).toBe('B');
});

it("shows an interceptor only what was added beneath, and keeps that Vary beside the interceptor's", async () => {
  let seen;
  const use = async (_props, next) => {
    const response = await next();
    seen = response.headers;
    return { ...response, headers: { vary: 'Cookie' } };
  };
  const handler = ({ reply }) => (
    reply.header('vary', 'Accept'),
    (<Headers headers={{ vary: 'Range' }} />)
  );
  const headers = await headersOf(<Cors origin>{h(Interceptor, { use }, route(handler))}</Cors>);
  expect([seen, headers.vary]).toEqual([
    { vary: 'Accept, Range' },
    'Origin, Accept, Range, Cookie',
  ]);
});

describe('the headers of a response that failed', () => {
  const stale = {
    'cache-control': 'public, max-age=3600',
    'cdn-cache-control': 'max-age=60',
    'surrogate-control': 'max-age=60',
    expires: 'Fri, 01 Jan 2100 00:00:00 GMT',
  };
  const failing = (end) => route(({ reply }) => (reply.headers(stale), end()));
  const rescue = (_props, next) => next().catch(() => 'fallback');

  it.each([
    ['a throw', failing(() => JSON.parse('{')), {}],
    ['a thrown 401', failing(() => new HttpError(401)), {}],
    ['a returned 500', failing(() => <Err />), {}],
    ['a returned 500 beneath an interceptor', passing(failing(() => <Err />)), {}],
    ['data that is not JSON', route(() => [<Headers headers={stale} />, <Body data={1n} />]), {}],
    ["onError's response", failing(() => JSON.parse('{')), { onError: () => 'oops' }],
    [
      "an interceptor's fallback",
      h(
        Interceptor,
        { use: rescue },
        failing(() => JSON.parse('{')),
      ),
      {},
    ],
  ])('are not on %s', async (_what, tree, props) => {
    expect(Object.keys(await headersOf(tree, props)).filter((name) => name in stale)).toEqual([]);
  });

  it.each([(child) => child, passing])('do not mislabel a returned 500 (%#)', async (wrap) => {
    const handler = ({ reply }) => (reply.header('content-encoding', 'gzip'), (<Err />));
    expect(await headersOf(wrap(route(handler)))).not.toHaveProperty('content-encoding');
  });

  it('stay if they forbid caching, or are given with the error', async () => {
    const forbids = ({ reply }) => (reply.header('cache-control', 'no-store'), JSON.parse('{'));
    expect((await headersOf(route(forbids)))['cache-control']).toBe('no-store');
    expect(
      await headersOf(route(() => [<Headers headers={stale} />, <Err code={503} />])),
    ).toMatchObject(stale);
  });
});

it.each([
  [<Redirect to={'/\\other.test'} />, '/%5Cother.test'],
  [<Redirect to={'/100% "a"%20'} />, '/100%25%20%22a%22%20'],
  [<Headers headers={{ Location: '/é/ř' }} />, '/%C3%A9/%C5%99'],
])('encodes what a URL cannot hold (%#)', async (response, location) => {
  expect((await headersOf(route(() => response))).location).toBe(location);
});

describe.each([
  ['returned', (url) => () => fetch(url)],
  [
    'sent',
    (url) =>
      async ({ reply }) =>
        reply.send(await fetch(url)),
  ],
])('a fetched Response that is %s', (_how, proxy) => {
  const plain = Buffer.from('hi');
  const zstd = Buffer.from('28b52ffd20021100006869', 'hex');

  it.each([
    ['gzip', gzipSync(plain)],
    ['GZIP, gzip', gzipSync(gzipSync(plain))],
    ['zstd', zstd],
    ['gzip, unknown', Buffer.from('other')],
  ])('has the Content-Encoding %s just when its body still does', async (coding, bytes) => {
    const upstream = route(() => [
      <Headers headers={{ 'content-encoding': coding }} />,
      <Body data={bytes} />,
    ]);
    const app = await startApp(route(proxy(await listen(await startApp(upstream)))));
    const { headers, rawPayload } = await app.inject('/');
    expect([
      [undefined, plain],
      [coding, bytes],
    ]).toContainEqual([headers['content-encoding'], rawPayload]);
  });
});
