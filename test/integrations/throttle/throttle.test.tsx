import http from 'node:http';
import { Readable } from 'node:stream';
import { createPlugin, Get, Group, Middleware, Provider, Server } from 'tagliatelle';
import { SendFile, Static } from 'tagliatelle/static';
import { Throttle } from 'tagliatelle/throttle';
import { inspect } from '../../../src/app/inspect';
import { listen, startApp, until } from '../../support/apps';
import { folderOf } from '../static/folder';

const TEXT = '0123456789';
const text = (url = '/') => <Get path={url} handler={() => TEXT} />;

/** A throttled response comes in one piece for each second, so its pieces show its speed. */
async function piecesOf(app, url = '/', headers = {}): Promise<string[]> {
  const response = await app.inject({ url, headers, payloadAsStream: true });
  const pieces: string[] = [];
  await new Promise((resolve, reject) => {
    const stream = response.stream();
    stream
      .on('data', (piece) => pieces.push(String(piece)))
      .on('end', resolve)
      .on('error', reject);
  });
  return pieces;
}

const BY_SIX = ['012345', '6789'];
const BY_EIGHT = ['01234567', '89'];

test('streams, buffers, strings, JSON and files all keep to the speed', async () => {
  const root = folderOf({ 'file.txt': TEXT });
  const payloads = {
    stream: () => Readable.from([TEXT]),
    web: () => new Response(TEXT),
    buffer: () => Buffer.from(TEXT),
    string: () => TEXT,
    sent: () => <SendFile path="file.txt" />,
  };
  const app = await startApp(
    <Throttle bytesPerSecond={6}>
      <Static root={root} />
      <Get path="/json" handler={() => ({ a: 'bc' })} />
      {Object.entries(payloads).map(([name, handler]) => (
        <Get path={`/${name}`} handler={handler} />
      ))}
    </Throttle>,
  );
  const urls = [...Object.keys(payloads), 'file.txt', 'json'].map((name) => `/${name}`);
  expect(await Promise.all(urls.map((url) => piecesOf(app, url)))).toEqual([
    ...Array(6).fill(BY_SIX),
    ['{"a":"', 'bc"}'],
  ]);
  expect(app.logs).toEqual([]);
});

test('each kind of payload can be left alone', async () => {
  const app = await startApp([
    <Throttle
      bytesPerSecond={1}
      streamPayloads={false}
      bufferPayloads={false}
      stringPayloads={false}
    />,
    <Get path="/stream" handler={() => Readable.from([TEXT])} />,
    <Get path="/buffer" handler={() => Buffer.from(TEXT)} />,
    text(),
  ]);
  for (const url of ['/stream', '/buffer', '/']) expect(await piecesOf(app, url)).toEqual([TEXT]);
});

test('a response keeps its type and length, and an empty one still ends', async () => {
  const app = await startApp([
    <Throttle bytesPerSecond={1000} />,
    <Get path="/" handler={() => ({ name: 'é' })} />,
    <Get path="/empty" handler={() => ''} />,
    <Get path="/nothing" handler={() => undefined} />,
  ]);
  const url = await listen(app);
  for (const method of ['GET', 'HEAD']) {
    const { headers } = await fetch(url, { method });
    expect(headers.get('content-length')).toBe('13');
    expect(headers.get('content-type')).toBe('application/json; charset=utf-8');
  }
  expect(await (await fetch(`${url}/empty`)).text()).toBe('');
  expect((await fetch(`${url}/nothing`)).status).toBe(204);
});

test.each([
  ['sync', ({ user, plans }) => plans[user]],
  ['async', async ({ user, plans }) => plans[user]],
  ['promising', ({ user, plans }) => Promise.resolve(plans[user])],
])("a %s function reads the request's props for a speed of each user", async (_name, speed) => {
  const signIn = ({ headers }) => (headers.user ? { user: headers.user } : false);
  const app = await startApp(
    <Provider name="plans" useValue={{ free: 6.5, paid: Infinity }}>
      <Middleware use={signIn}>
        <Throttle bytesPerSecond={speed}>{text()}</Throttle>
      </Middleware>
    </Provider>,
  );
  expect(await piecesOf(app, '/', { user: 'free' })).toEqual(BY_SIX);
  expect(await piecesOf(app, '/', { user: 'paid' })).toEqual([TEXT]);
  expect((await app.inject('/')).statusCode).toBe(403);
  expect(app.logs).toEqual([]);
});

test('a schedule changes the speed as the response goes on', async () => {
  const app = await startApp(
    <Throttle bytesPerSecond={() => (_seconds, sent) => (sent === 0 ? 2 : 100)}>{text()}</Throttle>,
  );
  expect(await piecesOf(app)).toEqual(['01', '23456789']);
});

test('the nearest tag wins, with or without children, and covers no other branch', async () => {
  const app = await startApp([
    <Throttle bytesPerSecond={6}>
      {text('/outer')}
      <Throttle bytesPerSecond={8}>{text('/inner')}</Throttle>
      <Throttle bytesPerSecond={Infinity}>{text('/lifted')}</Throttle>
      <Group>
        {text('/beside')}
        <Throttle bytesPerSecond={8} />
      </Group>
    </Throttle>,
    text('/outside'),
  ]);
  const urls = ['/outer', '/inner', '/lifted', '/beside', '/outside'];
  expect(await Promise.all(urls.map((url) => piecesOf(app, url)))).toEqual([
    BY_SIX,
    BY_EIGHT,
    [TEXT],
    BY_EIGHT,
    [TEXT],
  ]);
});

test('two apps keep their own speeds', async () => {
  const starting = [6, 8].map((speed) => startApp([text(), <Throttle bytesPerSecond={speed} />]));
  const apps = await Promise.all(starting);
  expect(await Promise.all(apps.map((app) => piecesOf(app)))).toEqual([BY_SIX, BY_EIGHT]);
});

test("a middleware's own response goes at the speed of the tag above it", async () => {
  const inner = jest.fn(() => 8);
  const app = await startApp(
    <Throttle bytesPerSecond={6}>
      <Middleware use={() => new Response(TEXT)}>
        <Throttle bytesPerSecond={inner}>{text()}</Throttle>
      </Middleware>
    </Throttle>,
  );
  expect(await piecesOf(app)).toEqual(BY_SIX);
  expect(inner).not.toHaveBeenCalled();
});

test.each([
  ['gives nothing', () => undefined, /gave undefined/],
  ['gives zero', () => 0, /bytesPerSecond/],
  ['gives NaN', () => NaN, /bytesPerSecond/],
  ['has a schedule that gives text', () => () => '5', /bytesPerSecond/],
  ['rejects', () => Promise.reject(new Error('no plan')), /no plan/],
])('a function that %s is a logged 500, and the stream is closed', async (_name, speed, logged) => {
  const stream = Readable.from([TEXT]);
  const app = await startApp(
    <Throttle bytesPerSecond={speed as never}>
      <Get path="/" handler={() => stream} />
    </Throttle>,
  );
  const { statusCode, body } = await app.inject('/');
  expect([statusCode, body]).toEqual([500, '{"error":"Internal Server Error"}']);
  expect(app.logs.map(({ msg }) => msg)).toEqual([expect.stringMatching(logged)]);
  await until(() => stream.destroyed);
});

test('a client that leaves closes the source, and is no error', async () => {
  const stream = new Readable({ read: () => stream.push(TEXT) });
  const app = await startApp([
    <Throttle bytesPerSecond={1} />,
    <Get path="/" handler={() => stream} />,
  ]);
  const request = http.get(await listen(app), () => request.destroy());
  await until(() => stream.destroyed);
  expect(app.logs).toEqual([]);
});

test('a source that fails just as a second begins ends only its own response', async () => {
  const stream = new Readable({ read: () => stream.push(TEXT) });
  const schedule = (_seconds, sent) => {
    if (sent > 0) stream.destroy(new Error('disk failed'));
    return 1;
  };
  const app = await startApp([
    <Throttle bytesPerSecond={() => schedule} />,
    <Get path="/" handler={() => stream} />,
  ]);
  const response = await fetch(await listen(app));
  await expect(response.text()).rejects.toThrow();
  expect(JSON.stringify(app.logs)).toContain('disk failed');
});

test.each([
  [<Throttle bytesPerSecond={0} />, /"bytesPerSecond"/],
  [<Throttle bytesPerSecond={'1kb' as never} />, /"bytesPerSecond"/],
  [[<Throttle bytesPerSecond={1} />, <Throttle bytesPerSecond={2} />], /Two <Throttle>/],
])('a mistake is found before start-up (%#)', async (tree, summary) => {
  const { faults } = await inspect(<Server>{tree}</Server>);
  expect(faults).toMatchObject([
    { code: 'TAG_INVALID_PROP', summary: expect.stringMatching(summary) },
  ]);
});

test("with no speed, it has the plugin's 16,384 bytes a second", async () => {
  const app = await startApp([<Throttle />, <Get path="/" handler={() => 'x'.repeat(16_385)} />]);
  expect((await piecesOf(app)).map((piece) => piece.length)).toEqual([16_384, 1]);
});

test("a route's config.throttle is laid over the nearest tag's props", async () => {
  const configs = {
    number: { bytesPerSecond: 8 },
    function: { bytesPerSecond: async (request) => Number(request.query.speed) },
    lifted: { bytesPerSecond: 0 },
    noStrings: { stringPayloads: false },
    other: { streamPayloads: false },
  };
  const Routes = createPlugin('Routes', (fastify) => {
    for (const [name, throttle] of Object.entries(configs))
      fastify.get(`/${name}`, { config: { throttle } as never }, () => TEXT);
  });
  const app = await startApp([<Throttle bytesPerSecond={6} />, <Routes />]);
  const pieces = Object.keys(configs).map((name) => piecesOf(app, `/${name}?speed=8`));
  expect(await Promise.all(pieces)).toEqual([BY_EIGHT, BY_EIGHT, [TEXT], [TEXT], BY_SIX]);
});

test("the function's first argument has the request's fields, where no prop has the name", async () => {
  const speed = jest.fn((_first) => Infinity);
  const app = await startApp(
    <Provider name="url" useValue="provided">
      <Throttle bytesPerSecond={speed}>{text()}</Throttle>
    </Provider>,
  );
  await app.inject('/');
  const { ip, method, url } = speed.mock.calls[0][0];
  expect([ip, method, url]).toEqual(['127.0.0.1', 'GET', 'provided']);
});
