import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import {
  Augment,
  Body,
  Err,
  Get,
  h,
  Headers,
  Post,
  Redirect,
  Response as Reply,
  Status,
} from 'tagliatelle';
import { listen, startApp } from '../support/apps';

const JSON_TYPE = 'application/json; charset=utf-8';
const TEXT = 'text/plain; charset=utf-8';
const Created = async ({ data }) => (
  <Reply>
    <Status code={201} />
    <Body data={data} />
  </Reply>
);

async function answerOf(handler) {
  const app = await startApp(<Get path="/" handler={handler} />);
  return Object.assign(await app.inject('/'), { logs: app.logs });
}

describe.each([
  ['sync', (handler) => handler],
  ['async', (handler) => async (props) => handler(props)],
])('a %s handler', (_kind, wrap) => {
  it.each([
    ['an object', () => ({ a: 1 }), 200, JSON_TYPE, '{"a":1}'],
    ['an empty array', () => [], 200, JSON_TYPE, '[]'],
    ['null', () => null, 200, JSON_TYPE, 'null'],
    ['false', () => false, 200, JSON_TYPE, 'false'],
    ['zero', () => 0, 200, JSON_TYPE, '0'],
    ['a string', () => '<b>hi</b>', 200, TEXT, '<b>hi</b>'],
    ['an empty string', () => '', 200, TEXT, ''],
    ['a Buffer', () => Buffer.from('hi'), 200, 'application/octet-stream', 'hi'],
    ['a stream', () => Readable.from(['h', 'i']), 200, undefined, 'hi'],
    [
      'a web Response',
      () => Response.json({ a: 1 }, { status: 202 }),
      202,
      'application/json',
      '{"a":1}',
    ],
    ['nothing', () => undefined, 204, undefined, ''],
    ['nothing, after setting a status', ({ reply }) => void reply.code(202), 202, undefined, ''],
    [
      'data, after setting a status',
      ({ reply }) => (reply.code(201), { a: 1 }),
      201,
      JSON_TYPE,
      '{"a":1}',
    ],
    [
      'reply, which it sends later',
      ({ reply }) => (setTimeout(() => reply.send('hi'), 5), reply),
      200,
      TEXT,
      'hi',
    ],
    [
      'nothing, having sent a stream',
      ({ reply }) => void reply.send(Readable.from(['hi'])),
      200,
      undefined,
      'hi',
    ],
    ['a string in Body', () => <Body data="<b>" />, 200, TEXT, '<b>'],
    [
      'HTML',
      () => (
        <Reply>
          <Headers headers={{ 'Content-Type': 'text/html' }} />
          <Body data="<b>" />
        </Reply>
      ),
      200,
      'text/html',
      '<b>',
    ],
    [
      'a status alone',
      () => (
        <Reply>
          <Status code={200} />
          {false}
        </Reply>
      ),
      200,
      undefined,
      '',
    ],
    ["a user's component", () => <Created data={{ id: 1 }} />, 201, JSON_TYPE, '{"id":1}'],
    [
      'Err',
      () => <Err code={422} message="No" details={[1]} />,
      422,
      JSON_TYPE,
      '{"error":"No","details":[1]}',
    ],
  ])('may return %s', async (_what, handler, status, type, body) => {
    const response = await answerOf(wrap(handler));
    expect([response.statusCode, response.headers['content-type'], response.body]).toEqual([
      status,
      type,
      body,
    ]);
    expect(response.logs).toEqual([]);
  });

  it.each([
    ['an HTML tag', () => h('div')],
    ['a component, uncalled', () => Created],
    ['text outside Body', () => h(Reply, null, 'hi')],
    ['JSX in Body', () => <Body data={<Err />} />],
    ['Augment', () => <Augment a={1} />],
    ['an Error', () => new Error('secret')],
    ['data that JSON cannot hold', () => ({ n: 1n })],
    ['a line break in a header', () => <Headers headers={{ a: 'x\r\nSet-Cookie: b=1' }} />],
    ['a line break set on reply', ({ reply }) => (reply.header('a', 'x\r\nSet-Cookie: b=1'), 'hi')],
    [
      'a stream that fails at once',
      () =>
        new Readable({
          read() {
            this.destroy(new Error('secret'));
          },
        }),
    ],
  ])('gets a logged 500 for %s', async (_what, handler) => {
    const response = await answerOf(wrap(handler));
    expect([response.statusCode, response.json()]).toEqual([
      500,
      { error: 'Internal Server Error' },
    ]);
    expect(response.headers['set-cookie']).toBeUndefined();
    expect(response.logs).toMatchObject([{ level: 50 }]);
  });
});

it('keeps every cookie, and leaves out an undefined header', async () => {
  const { headers } = await answerOf(({ reply }) => {
    reply.header('set-cookie', 'a=1');
    return [
      <Headers headers={{ 'Set-Cookie': 'b=2', 'x-no': undefined }} />,
      <Headers headers={{ 'set-cookie': ['c=3'] }} />,
    ];
  });
  expect([headers['set-cookie'], 'x-no' in headers]).toEqual([['a=1', 'b=2', 'c=3'], false]);

  const cookies = [
    ['set-cookie', 'a=1'],
    ['set-cookie', 'b=2'],
  ] as [string, string][];
  expect(
    (await answerOf(() => new Response('', { headers: cookies }))).headers['set-cookie'],
  ).toEqual(['a=1', 'b=2']);
});

it.each([
  ['/a%20b?c=d', undefined, '/a%20b?c=d', 302],
  ['/città\r\nX: 1', 308, '/citt%C3%A0%0D%0AX:%201', 308],
  [new URL('https://example.com/'), 301, 'https://example.com/', 301],
])('redirects to %j', async (to, code, location, status) => {
  const response = await answerOf(() => <Redirect to={to} code={code} />);
  expect([response.statusCode, response.headers.location]).toEqual([status, location]);
});

it("never takes a client's data for an element", async () => {
  const app = await startApp(<Post path="/" handler={({ body }) => body} />);
  for (const $$typeof of ['Symbol(tagliatelle.element)', 'tagliatelle.element', true]) {
    const payload = [{ $$typeof, type: 'Redirect', props: { to: '/elsewhere' } }];
    const response = await app.inject({ method: 'POST', url: '/', payload });
    expect([response.statusCode, response.json()]).toEqual([200, payload]);
  }
});

it('passes on a fetched Response, which fetch has already decompressed', async () => {
  const upstream = await startApp(
    <Get
      path="/"
      handler={() => [
        <Headers headers={{ 'content-encoding': 'gzip' }} />,
        <Body data={gzipSync('hi')} />,
      ]}
    />,
  );
  const url = await listen(upstream);
  const proxy = await listen(await startApp(<Get path="/" handler={() => fetch(url)} />));
  expect(await (await fetch(proxy)).text()).toBe('hi');
});

it('takes a list for JSX when its first tags are switched off', async () => {
  const app = await startApp([
    <Get path="/jsx" handler={() => [false, null, undefined, <Err code={401} />]} />,
    <Get path="/data" handler={() => [false, null, 1]} />,
  ]);
  expect((await app.inject('/jsx')).statusCode).toBe(401);
  expect((await app.inject('/data')).json()).toEqual([false, null, 1]);
});

it.each([
  ['text/csv', JSON_TYPE],
  ['application/problem+json', 'application/problem+json; charset=utf-8'],
])('sends an Err as JSON after the type was set to %s', async (type, sent) => {
  const error = <Err code={404} />;
  const app = await startApp([
    <Get path="/reply" handler={({ reply }) => (reply.type(type), error)} />,
    <Get path="/tag" handler={() => [<Headers headers={{ 'Content-Type': type }} />, error]} />,
  ]);
  for (const url of ['/reply', '/tag']) {
    const { statusCode, headers, body } = await app.inject(url);
    expect([statusCode, headers['content-type']]).toEqual([404, sent]);
    expect(body).toBe('{"error":"Not Found"}');
  }
});
