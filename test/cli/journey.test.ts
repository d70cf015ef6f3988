import fs from 'node:fs';
import path from 'node:path';
import { createProject, freePort, INSTALL_TIMEOUT, Project } from '../support/packed';

jest.setTimeout(INSTALL_TIMEOUT);

const parent = new Project();
const project = new Project(path.join(parent.dir, 'my notes'));
const MARK = '// the copy that made the project';

beforeAll(async () => {
  const installer = await createProject();
  try {
    const framework = path.join(installer.dir, 'node_modules/tagliatelle');
    fs.appendFileSync(path.join(framework, 'dist/index.js'), MARK);
    new Project(framework).write({
      'examples/quickstart/notes.db': '',
      'examples/quickstart/dist/main.js': '',
      'examples/quickstart/src/.tagliatelle/tree.ts': '',
    });
    await installer.run('tagliatelle', ['init', project.dir]);
  } finally {
    await installer.remove();
  }
});

afterAll(() => parent.remove());

const read = (name: string) => fs.readFileSync(path.join(project.dir, name), 'utf8');

async function writeNoteThrough(script: string[], ready: RegExp, text: string) {
  const port = String(await freePort());
  const server = project.start('npm', script, { PORT: port, HOST: '127.0.0.1', API_TOKEN: 'key' });
  try {
    await server.waitFor(ready);
    const url = `http://127.0.0.1:${port}/notes`;
    const headers = { authorization: 'Bearer key', 'content-type': 'application/json' };
    await fetch(url, { method: 'POST', headers, body: JSON.stringify({ text }) });
    return await (await fetch(url)).json();
  } finally {
    await server.stop();
  }
}

it('makes a project of the quickstart, without its database or its build', () => {
  expect(fs.readdirSync(project.dir).sort().join(' ')).toBe(
    '.gitignore README.md package.json src test tsconfig.json vendor',
  );
  const template = path.join(__dirname, '../../examples/quickstart/src/app.tsx');
  expect(read('src/app.tsx')).toBe(fs.readFileSync(template, 'utf8'));
  expect(fs.readdirSync(path.join(project.dir, 'src'))).not.toContain('.tagliatelle');
  expect(JSON.parse(read('package.json')).name).toBe('my-notes');
});

it('installs the copy that made it, though that copy is gone', async () => {
  await project.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund']);
  expect(read('node_modules/tagliatelle/dist/index.js')).toContain(MARK);
  const template = path.join(project.dir, 'node_modules/tagliatelle/examples/quickstart/src');
  expect(fs.readdirSync(template)).not.toContain('.tagliatelle');
});

it('has the types that an editor needs once it is installed, for an ESM-only library too', async () => {
  project.write({
    'node_modules/esm-only/package.json': { type: 'module', exports: './index.js' },
    'node_modules/esm-only/index.d.ts': 'export const answer: number;',
    'src/answer.ts': "export { answer } from 'esm-only';",
  });
  const { output } = await project.attempt('tsc', ['-p', 'test']);
  fs.rmSync(path.join(project.dir, 'src/answer.ts'));
  expect(output).toBe('');
});

it('fails its check script on a warning', async () => {
  project.write({ 'src/routes/me.ts': 'export const GET = ({ user }) => user;' });
  const { code, output } = await project.attempt('npm', ['run', 'check']);
  fs.rmSync(path.join(project.dir, 'src/routes/me.ts'));
  expect([code, output]).toEqual([1, expect.stringContaining('reads "user"')]);
});

it('serves with npm run dev', async () => {
  expect(await writeNoteThrough(['run', 'dev'], /Serving/, 'Flour')).toEqual([
    { id: 1, text: 'Flour' },
  ]);
});

it('passes its own tests', async () => {
  expect((await project.run('npm', ['test'])).output).toMatch(/Tests: +\d+ passed/);
});

it('builds, and serves the same notes with npm start', async () => {
  fs.rmSync(path.join(project.dir, 'src/.tagliatelle'), { recursive: true });
  await project.run('npm', ['run', 'build']);
  expect(await writeNoteThrough(['start'], /The notes API is at/, 'Eggs')).toEqual([
    { id: 1, text: 'Flour' },
    { id: 2, text: 'Eggs' },
  ]);
});

it('prints what the reference shows', async () => {
  const reference = fs.readFileSync(path.join(__dirname, '../../docs/cli.md'), 'utf8');
  for (const command of ['check', 'routes', 'explain PUT /notes/1']) {
    const { stdout } = await project.run('tagliatelle', command.split(' '));
    expect(reference).toContain(`$ tagliatelle ${command}\n${stdout}`);
  }
});

it('has git keep the framework, and ignore what is built or stored', async () => {
  await project.run('git', ['init', '--quiet']);
  const { stdout } = await project.run('git', ['ls-files', '--others', '--exclude-standard']);
  expect(stdout).toMatch(/^vendor\/tagliatelle-.*\.tgz$/m);
  expect(stdout).not.toMatch(/^(node_modules|dist|notes\.db|src\/\.tagliatelle)/m);
});

it('can make another project, in an empty folder that exists', async () => {
  const other = new Project(path.join(parent.dir, 'other'));
  fs.mkdirSync(other.dir);
  await other.run(path.join(project.dir, 'node_modules/.bin/tagliatelle'), ['init', '.']);
  expect(fs.existsSync(path.join(other.dir, 'src/routes/notes/index.tsx'))).toBe(true);
});
