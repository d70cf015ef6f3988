import { pathToFileURL } from 'node:url';
import type { RunningCommand } from '../support/commands';
import { createProject, INSTALL_TIMEOUT, Project } from '../support/packed';
import { copySources } from '../support/tarball';
import { LOOPBACK, SAMPLE_OUTPUT, sampleApp } from './sample-app';

jest.setTimeout(INSTALL_TIMEOUT);

let repository: Project;

// A repository of the working tree, so that uncommitted changes are tested too.
beforeAll(async () => {
  repository = new Project(await copySources());
  const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgsign=false'];
  await repository.run('git', ['init']);
  await repository.run('git', ['add', '.']);
  await repository.run('git', [...settings.flatMap((s) => ['-c', s]), 'commit', '-m', 'Snapshot']);
});

afterAll(() => repository?.remove());

describe('installed from a git URL', () => {
  let installed: Project;

  beforeAll(async () => {
    const source = `git+${pathToFileURL(repository.dir).href}`;
    installed = await createProject({ source, tools: ['typescript', '@types/node'] });
  });

  afterAll(() => installed?.remove());

  it.each(['commonjs', 'module'] as const)('builds and serves an app of type %s', async (type) => {
    const project = installed.subproject(type, sampleApp(type));
    await project.run('tsc');
    const { stdout } = await project.run('node', ['dist/src/main.js'], LOOPBACK);
    expect(stdout).toBe(SAMPLE_OUTPUT);
  });
});

describe('in a fresh clone', () => {
  let clone: Project;
  let installOutput: string;
  let server: RunningCommand | undefined;

  beforeAll(async () => {
    clone = new Project();
    await clone.run('git', ['clone', repository.dir, '.']);
    const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
    installOutput = (await clone.run('npm', ['install', ...flags])).output;
  });

  afterEach(() => server?.stop());
  afterAll(() => clone?.remove());

  it('leaves no install script unreviewed', () => {
    expect(installOutput).not.toContain('allowScripts');
  });

  it('serves the quickstart on npm start, and keeps its notes over a restart', async () => {
    const defaults = { ...LOOPBACK, API_TOKEN: '', DATABASE_FILE: '' };
    server = clone.start('npm', ['start'], defaults);
    const [exportLine] = await server.waitFor(/export API_TOKEN=\w+\n/);
    const [, read, write] = await server.waitFor(/(curl .*)\n +(curl .*)\n/);
    const paste = async (line: string) =>
      JSON.parse((await clone.run('sh', ['-c', line], { no_proxy: '*' })).stdout);

    const note = { id: 1, text: 'Buy flour' };
    expect(await paste(`API_TOKEN=wrong; ${write}`)).toEqual({ error: expect.any(String) });
    expect(await paste(`${exportLine}${write}`)).toEqual(note);
    expect(await paste(`${read}`)).toEqual([note]);
    await server.stop();

    // --ignore-scripts skips the build that has just run.
    server = clone.start('npm', ['start', '--ignore-scripts'], {
      ...defaults,
      API_TOKEN: 's3cret',
    });
    const [, origin] = await server.waitFor(/The notes API is at (\S+)\. /);
    expect(await (await fetch(`${origin}/notes`)).json()).toEqual([note]);
    const headers = { authorization: 'Bearer s3cret' };
    expect((await fetch(`${origin}/notes/1`, { method: 'DELETE', headers })).status).toBe(204);
    expect((await server.stop()).output).not.toContain('s3cret');

    expect((await clone.run('git', ['ls-files', '--others', '--exclude-standard'])).stdout).toBe(
      '',
    );
  });
});
