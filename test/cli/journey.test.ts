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
  expect(JSON.parse(read('package.json')).name).toBe('my-notes');
});

it('installs the copy that made it, though that copy is gone', async () => {
  await project.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund']);
  expect(read('node_modules/tagliatelle/dist/index.js')).toContain(MARK);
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
  expect(stdout).not.toMatch(/^(node_modules|dist|notes\.db)/m);
});

it('can make another project, in an empty folder that exists', async () => {
  const other = new Project(path.join(parent.dir, 'other'));
  fs.mkdirSync(other.dir);
  await other.run(path.join(project.dir, 'node_modules/.bin/tagliatelle'), ['init', '.']);
  expect(fs.existsSync(path.join(other.dir, 'src/routes/notes/index.tsx'))).toBe(true);
});
