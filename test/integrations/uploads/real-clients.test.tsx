import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Get, Middleware, Post } from 'tagliatelle';
import { Uploads } from 'tagliatelle/uploads';
import { z } from 'zod';
import { listeningUrl, useFixtures } from '../../app/fixture-project';
import { listen, startApp, until } from '../../support/apps';
import { describeInBrowser, openPage } from '../../support/browser';
import { attempt } from '../../support/commands';
import { echo } from './echo';

jest.setTimeout(120_000);

const start = useFixtures(path.join(__dirname, 'fixtures'));
const NAME = '履歴書 "é".txt';
let cwd: string;

/** The file is a hole, so it takes no time and no room. */
function zeros(name: string, size: number): string {
  fs.writeFileSync(path.join(cwd, name), '');
  fs.truncateSync(path.join(cwd, name), size);
  return name;
}

async function curl(url: string, ...fields: string[]) {
  const args = ['-sS', '--noproxy', '*', ...fields.flatMap((field) => ['-F', field]), url];
  const { code, output } = await attempt('curl', args, { cwd });
  return code === 0 ? JSON.parse(output) : output;
}

beforeAll(() => {
  cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'uploads-'));
  fs.writeFileSync(path.join(cwd, NAME), 'Ciao');
  zeros('large', 20e6);
});
afterAll(() => fs.rmSync(cwd, { recursive: true }));

async function serve() {
  const body = z.object({ age: z.number(), cv: z.file(), photo: z.file().optional() });
  const page = `<meta charset="utf-8"><form method="post" enctype="multipart/form-data">
    <input name="age" value="30"><input type="file" name="cv"><input type="file" name="photo"><button>`;
  return listen(
    await startApp(
      <Uploads>
        <Get path="/*rest?" handler={({ reply }) => reply.type('text/html').send(page)} />
        <Post path="/" schema={{ body }} handler={echo} />
        <Middleware use={() => false}>
          <Uploads>
            <Post path="/closed" handler={echo} />
          </Uploads>
        </Middleware>
      </Uploads>,
    ),
  );
}

const CASES = [
  ['/', NAME, { age: 30, cv: { name: NAME, type: 'text/plain', text: 'Ciao' } }],
  ['/', 'large', { error: 'The file in "cv" is too large: maxFileSize is 10485760 bytes.' }],
  ['/closed', 'large', { error: 'Forbidden' }],
] as const;

it.each(CASES)('answers curl at %s for the file %s', async (url, name, answer) => {
  expect(await curl((await serve()) + url, 'age=30', `cv=@${name}`)).toEqual(answer);
});

describeInBrowser("a browser's form", () => {
  it.each(CASES)('is answered at %s for the file %s', async (url, name, answer) => {
    const page = await openPage();
    await page.goto((await serve()) + url);
    await page.setInputFiles('[name=cv]', path.join(cwd, name));
    await page.click('button');
    expect(JSON.parse(await page.innerText('pre'))).toEqual(answer);
    await page.close();
  });
});

describe('a process', () => {
  async function launch() {
    const TMPDIR = fs.mkdtempSync(path.join(cwd, 'tmp-'));
    const server = start(process.execPath, ['--max-old-space-size=128', 'store.cjs'], { TMPDIR });
    return { server, url: await listeningUrl(server), left: () => fs.readdirSync(TMPDIR) };
  }

  it('takes 500 MB under a heap of 128 MB, with flat resident memory', async () => {
    const { url, left } = await launch();
    const small = await curl(url, 'file=@large');
    const huge = await curl(url, `file=@${zeros('huge', 500e6)}`);
    expect(huge).toMatchObject({ size: 500e6, end: '\0' });
    expect(huge.peak - small.peak).toBeLessThan(120);
    await until(() => left().length === 0);
  });

  it('leaves no file when it exits under a handler that hangs', async () => {
    const { server, url, left } = await launch();
    const request = curl(`${url}/hang`, `file=@${NAME}`);
    await server.waitFor(/hanging/);
    expect(left()).toHaveLength(1);
    expect((await server.stop('SIGTERM')).code).toBe(1);
    await request;
    expect(left()).toEqual([]);
  });
});
