import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import fc from 'fast-check';
import { Get } from 'tagliatelle';
import { SendFile, Static } from 'tagliatelle/static';
import { listen, startApp } from '../../support/apps';
import { folderOf } from './folder';

const root = folderOf({
  'secret.txt': 'TOP SECRET',
  'public-old/secret.txt': 'TOP SECRET',
  'public-old/index.html': 'TOP SECRET',
  'public-old/TOP SECRET': '',
  'public/ok.txt': 'ok',
  'public/sub/ok.txt': 'ok',
  'public/alias.txt': { link: 'sub/ok.txt' },
  'public/leak.txt': { link: '../secret.txt' },
  'public/page.html': { link: '../secret.txt' },
  'public/ok.txt.gz': { link: '../secret.txt' },
  'public/indexed/index.html': { link: '../../secret.txt' },
  'public/out': { link: '../public-old' },
  'next/ok.txt': 'next',
  current: { link: 'public' },
});

const BASES = ['/plain', '/each', '/fancy', '/list', '/tag', '/method'];

async function serve() {
  const app = await startApp(
    [
      <Static root="public" prefix="/plain" />,
      <Static root="public" prefix="/each" wildcard={false} />,
      <Static root="public" prefix="/fancy" extensions={['html']} preCompressed />,
      <Static
        root="public"
        prefix="/list"
        index={false}
        list={{ format: 'json', names: ['ls'] }}
      />,
      <Get path="/tag/*" handler={({ params }) => <SendFile root="public" path={params['*']} />} />,
      <Get
        path="/method/*"
        handler={({ params, reply }) => reply.sendFile(params['*'], { onFile: () => undefined })}
      />,
    ],
    { root },
  );
  const { port } = new URL(await listen(app));
  // Over a socket, because inject() and fetch() would tidy the path up first.
  return (url: string) =>
    new Promise<{ status: number | undefined; body: string }>((resolve, reject) => {
      const options = {
        host: '127.0.0.1',
        port,
        path: url,
        headers: { 'accept-encoding': 'gzip' },
      };
      http
        .get(options, (response) => {
          response.toArray().then((chunks) => {
            resolve({ status: response.statusCode, body: chunks.join('') });
          }, reject);
        })
        .on('error', reject);
    });
}

const ESCAPES = [
  '../secret.txt',
  '%2e%2e/secret.txt',
  '..%2fsecret.txt',
  '%252e%252e/secret.txt',
  'sub/../../secret.txt',
  '..\\secret.txt',
  '..%5csecret.txt',
  '../public-old/secret.txt',
  'ok.txt%00',
  '%00/../secret.txt',
  path.join(root, 'secret.txt'),
  encodeURIComponent(path.join(root, 'secret.txt')),
  'C:%5c..%5csecret.txt',
  'leak.txt',
  'page',
  'out',
  'out/',
  'out/ls',
  'out/secret.txt',
];

test.each(BASES)('no path leaves the root at %s', async (base) => {
  const get = await serve();
  for (const name of ESCAPES) {
    const { status, body } = await get(`${base}/${name}`);
    expect([name, status, body]).toEqual([
      name,
      expect.any(Number),
      expect.stringMatching(/^{"error"/),
    ]);
    expect([name, [400, 403, 404].includes(status as number)]).toEqual([name, true]);
  }
  expect((await get(`${base}/indexed/`)).body).not.toContain('TOP SECRET');
  expect((await get(`${base}/ok.txt`)).body).not.toContain('TOP SECRET');
  expect((await get(`${base}/alias.txt`)).body).toBe('ok');
});

test('no mixture of awkward segments shows a secret or gives a 500', async () => {
  const get = await serve();
  const piece = fc.constantFrom(
    ...'.. . / // \\ %2e %2f %5c %00 % %c0%ae %25 sub out ok.txt secret.txt public-old ls'.split(
      ' ',
    ),
  );
  const segment = fc.array(piece, { minLength: 1, maxLength: 2 }).map((all) => all.join(''));
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...BASES),
      fc.array(segment, { maxLength: 4 }),
      async (base, all) => {
        const { status, body } = await get([base, ...all].join('/'));
        expect(status).toBeLessThan(500);
        expect(body).not.toContain('TOP SECRET');
      },
    ),
    { seed: 5, numRuns: 600 },
  );
});

test('a root that is a link may be pointed at a new release', async () => {
  const app = await startApp(<Static root="current" />, { root });
  expect((await app.inject('/ok.txt')).body).toBe('ok');
  fs.unlinkSync(path.join(root, 'current'));
  fs.symlinkSync('next', path.join(root, 'current'));
  expect((await app.inject('/ok.txt')).body).toBe('next');
});
