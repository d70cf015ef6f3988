import path from 'node:path';
import { Get, Group, Headers, Interceptor, Middleware, Response, Status } from 'tagliatelle';
import { SendFile, Static } from 'tagliatelle/static';
import { startApp } from '../../support/apps';
import { folderOf } from './folder';

const root = folderOf({
  'a/file.txt': 'from a',
  'a/login.html': 'sign in',
  'a/404.html': 'lost',
  'a/.env': 'hidden',
  'a/sub/other.txt': 'other',
  'b/file.txt': 'from b',
  'b/login.html': 'inner sign in',
});

const start = (tree, props = {}) => startApp(tree, { root, ...props });
const sending = (props) => start(<Get path="/" handler={() => <SendFile root="a" {...props} />} />);
const file = () => <SendFile path="file.txt" />;

test('with a root it needs no Static, and answers ranges and ETags', async () => {
  const app = await sending({ path: './file.txt', maxAge: '1m' });
  const { body, headers } = await app.inject('/');
  expect(body).toBe('from a');
  expect(headers).toMatchObject({
    'content-type': 'text/plain; charset=utf-8',
    'cache-control': 'public, max-age=60',
  });
  const part = await app.inject({ url: '/', headers: { range: 'bytes=0-3' } });
  expect([part.statusCode, part.body]).toEqual([206, 'from']);
  const again = await app.inject({ url: '/', headers: { 'if-none-match': headers.etag } });
  expect(again.statusCode).toBe(304);
  expect((await app.inject({ method: 'HEAD', url: '/' })).headers['content-length']).toBe('6');
  expect(app.logs).toEqual([]);
});

test('without a root it takes the nearest Static, whatever the sibling order', async () => {
  const app = await start([
    <Get path="/outer" handler={file} />,
    <Static root="a" />,
    <Static root="b" prefix="/second" />,
    <Static root="b" serve={false}>
      <Get path="/child" handler={file} />
    </Static>,
    <Group>
      <Get path="/sibling" handler={({ reply }) => reply.sendFile('file.txt')} />
      <Static root="a" serve={false} decorateReply={false} />
      <Static root="b" serve={false} />
    </Group>,
  ]);
  const responses = await Promise.all(
    ['/outer', '/child', '/sibling'].map((url) => app.inject(url)),
  );
  expect(responses.map(({ body }) => body)).toEqual(['from a', 'from b', 'from b']);
});

test('a root of its own inherits nothing from Static', async () => {
  const app = await start([
    <Static root="b" maxAge="1y" dotfiles="allow" />,
    <Get path="/own/:name" handler={({ params }) => <SendFile root="a" path={params.name} />} />,
  ]);
  expect((await app.inject('/own/file.txt')).headers['cache-control']).toBe('public, max-age=0');
  expect((await app.inject('/own/.env')).statusCode).toBe(404);
});

test('with no root at all it is a logged 500, even for an absolute path', async () => {
  const app = await sending({ root: undefined, path: path.join(root, 'a/file.txt') });
  expect((await app.inject('/')).statusCode).toBe(500);
  expect(app.logs[0].msg).toMatch(/has no root/);
});

test.each(['none.txt', 'sub', '', '.env', undefined, ['file.txt'], '\ud800', 'x'.repeat(5000)])(
  'a path that names no file is a plain 404 (%#)',
  async (name) => {
    const app = await sending({ path: name, download: 'saved.txt' });
    const { statusCode, body, headers } = await app.inject('/');
    expect([statusCode, body]).toEqual([404, '{"error":"Not Found"}']);
    expect(headers['content-disposition']).toBeUndefined();
  },
);

test('an interceptor sees a missing file as a 404, and can add to a file', async () => {
  const stamp = async (_props, next) => {
    const response = await next().catch((error) => ({
      status: 200,
      headers: {},
      body: error.status,
    }));
    return { ...response, headers: { 'x-stamp': 'yes' } };
  };
  const app = await start(
    <Interceptor use={stamp}>
      <Get path="/:name" handler={({ params }) => <SendFile root="a" path={params.name} />} />
    </Interceptor>,
  );
  const { body, headers } = await app.inject('/file.txt');
  expect([body, headers['x-stamp']]).toEqual(['from a', 'yes']);
  expect((await app.inject('/none.txt')).body).toBe('404');
});

test("the response's own status and headers win over the file's", async () => {
  const headers = { 'content-type': 'text/x-own', 'cache-control': 'private' };
  const handler = () => (
    <Response>
      <Status code={202} />
      <SendFile root="a" path="file.txt" />
      <Headers headers={headers} />
    </Response>
  );
  const response = await (await start(<Get path="/" handler={handler} />)).inject('/');
  expect([response.statusCode, response.body]).toEqual([202, 'from a']);
  expect(response.headers).toMatchObject(headers);
});

test('onError can send a file as the page of a 404', async () => {
  const app = await start(<Static root="a" />, { onError: () => <SendFile path="404.html" /> });
  const response = await app.inject({ url: '/nothing', headers: { range: 'bytes=0-0' } });
  expect([response.statusCode, response.body]).toEqual([404, 'lost']);
});

describe('downloads', () => {
  function savedName(header: string): string {
    const encoded = /filename\*=UTF-8''(\S+)/.exec(header)?.[1];
    if (encoded) return decodeURIComponent(encoded);
    const [, quoted, bare] = /filename=(?:"(.*)"|(\S+))$/.exec(header) ?? [];
    return quoted?.replace(/\\(.)/g, '$1') ?? bare;
  }

  test.each([
    'report.txt',
    'résumé 2024.txt',
    '報告 🍝.txt',
    'say "hi"; x=1.txt',
    '100%25.txt',
    'a\r\nx-evil: 1',
  ])('the name %j arrives as it is', async (name) => {
    const app = await sending({ path: 'file.txt', download: name });
    const { body, headers } = await app.inject('/');
    expect([body, headers['x-evil']]).toEqual(['from a', undefined]);
    expect(headers['content-disposition']).toMatch(/^attachment; /);
    expect(savedName(headers['content-disposition'] as string)).toBe(name);
  });

  test.each([
    [true, 'other.txt'],
    ['', 'other.txt'],
    ['sub/other.txt', 'other.txt'],
    ['Invoice 2024/17.txt', 'Invoice 2024_17.txt'],
    ['..\\a\\b.txt', '.._a_b.txt'],
    ['half \ud83c.txt', 'half \ufffd.txt'],
  ])('download=%j saves as %j', async (download, name) => {
    const { headers } = await (await sending({ path: 'sub/other.txt', download })).inject('/');
    expect(savedName(headers['content-disposition'] as string)).toBe(name);
  });

  test.each([
    [undefined, 'other.txt'],
    ['2024/17 \ud83c.txt', '2024_17 \ufffd.txt'],
  ])('reply.download with the name %j saves as %j', async (given, name) => {
    const app = await start([
      <Static root="a" serve={false} />,
      <Get path="/" handler={({ reply }) => reply.download('sub/other.txt', given)} />,
    ]);
    expect(savedName((await app.inject('/')).headers['content-disposition'] as string)).toBe(name);
  });
});

test.each([
  ['reply.sendFile', ({ reply }) => void reply.sendFile('login.html')],
  ['reply.download', async ({ reply }) => void reply.download('login.html', 'page.html')],
  ['<SendFile>', () => <SendFile path="login.html" />],
])('a middleware that uses %s halts, with a file from above it', async (_name, guard) => {
  const handler = jest.fn(() => 'secret');
  const app = await start([
    <Static root="a" serve={false} />,
    <Middleware use={guard}>
      <Static root="b" prefix="/b" />
      <Get path="/secret" handler={handler} />
    </Middleware>,
  ]);
  expect((await app.inject('/secret')).body).toBe('sign in');
  expect((await app.inject('/b/file.txt')).body).toBe('sign in');
  expect(handler).not.toHaveBeenCalled();
});
