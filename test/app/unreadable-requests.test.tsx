import { Err, Get, Headers, Post, Redirect, Response, type HandlerProps } from 'tagliatelle';
import { listen, startApp, until } from '../support/apps';
import { parseResponse, portOf, rawClient } from './raw-client';

async function serve(props = {}) {
  const handler = jest.fn(() => 'done');
  const slow = () => new Promise((resolve) => setTimeout(resolve, 1500, 'slow answer'));
  const app = await startApp(
    <>
      <Post path="/" handler={handler} />
      <Get path="/items/:id" handler={handler} />
      <Get path="/slow" handler={slow} />
    </>,
    props,
  );
  return { app, handler, client: await rawClient(portOf(await listen(app))) };
}

describe('requestTimeout', () => {
  const HEAD = 'POST / HTTP/1.1\r\nHost: test\r\n';
  const BODY = `${HEAD}Content-Type: text/plain\r\nContent-Length: 100000\r\n\r\n`;

  it.each([
    ['head', `${HEAD}X-Padding: `],
    ['body', BODY],
  ])('answers 408 to a client that trickles its %s', async (_part, start) => {
    const { app, handler, client } = await serve({ requestTimeout: 200 });
    client.socket.write(start);
    const trickle = setInterval(() => client.socket.write('x'), 70);
    client.socket.once('data', () => clearInterval(trickle));

    expect(parseResponse(await client.closed)).toEqual({
      status: 408,
      body: { error: 'The request did not arrive in time' },
    });
    await app.close();
    expect(handler).not.toHaveBeenCalled();
    expect(app.logs).toEqual([]);
  });

  it('does not limit the handler', async () => {
    const { client } = await serve({ requestTimeout: 1000 });
    client.get('/slow');
    await until(client.received);
    expect(client.received()).toContain('slow answer');
  });

  it.each([
    [{}, 30_000, 30_000],
    [{ requestTimeout: 0 }, 0, 60_000],
    [{ requestTimeout: 600_000 }, 600_000, 60_000],
    [{ options: { requestTimeout: 5000, http: { headersTimeout: 2000 } } }, 5000, 2000],
    [{ requestTimeout: 5000, options: { https: {} } }, 5000, 5000],
  ])('gives Node limits that agree for %j', async (props, requestTimeout, headersTimeout) => {
    const { server } = await startApp([], props);
    expect([server.requestTimeout, server.headersTimeout]).toEqual([
      requestTimeout,
      headersTimeout,
    ]);
  });
});

describe('a request that cannot be read', () => {
  const get = (url: string, header = 'Accept: */*') =>
    `GET ${url} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n${header}\r\n\r\n`;

  it.each([
    ['huge headers', get('/', `Cookie: ${'x'.repeat(17_000)}`), 431, /too large/],
    ['no HTTP at all', 'hello\r\n\r\n', 400, /not valid HTTP: .*method/],
    ['a broken header', get('/', 'Bad Name: 1'), 400, /not valid HTTP: .*header/],
    ['a control character in the URL', get('/a\u001b[2J'), 400, /URL is malformed/],
    ['a broken escape', get('/items/%zz'), 400, /url/i],
    ['an escape that is not UTF-8', get('/items/%ff'), 400, /url/i],
    ['a cut escape on an unknown path', get('/nothing%'), 400, /url/i],
    ['a very long parameter', get(`/items/${'x'.repeat(2049)}`), 414, /length/],
  ])('gets our error shape for %s', async (_name, request, status, message) => {
    const { handler, client } = await serve();
    client.socket.write(request);

    expect(parseResponse(await client.closed)).toEqual({
      status,
      body: { error: expect.stringMatching(message) },
    });
    expect(handler).not.toHaveBeenCalled();
  });
});

describe("a client's line break", () => {
  type Props = HandlerProps<object, unknown, { text: string }>;

  it.each<[string, (props: Props) => unknown]>([
    [
      'a header tag',
      ({ query }) => <Response children={<Headers headers={{ a: query.text }} />} />,
    ],
    ['a header name', ({ query }) => <Headers headers={{ [query.text]: '1' }} />],
    ['reply.header', ({ query, reply }) => (void reply.header('a', query.text), 'ok')],
    ['a redirect', ({ query }) => <Redirect to={query.text} />],
    ['reply.redirect', ({ query, reply }) => reply.redirect(query.text)],
    ['an error message', ({ query }) => <Err code={400} message={query.text} />],
  ])('adds no header through %s', async (_way, handler) => {
    const url = await listen(await startApp(<Get path="/" handler={handler} />));

    for (const text of [
      '/x\r\nset-cookie: a=1',
      '/x\nset-cookie: a=1',
      '/x\u010d\u010aset-cookie: a',
    ]) {
      const response = await fetch(`${url}/?text=${encodeURIComponent(text)}`, {
        redirect: 'manual',
      });
      await response.text();
      expect(response.headers.get('set-cookie')).toBeNull();
    }
  });
});
