import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RunningCommand } from '../support/commands';
import { freePort, type Files } from '../support/packed';
import { appOf, STACK_FRAME, useWorkspace } from './workspace';

const projectWith = useWorkspace();
const running: RunningCommand[] = [];

afterEach(() => Promise.all(running.splice(0).map((command) => command.stop('SIGKILL'))));

const route = (expression: string) => `export const GET = () => ${expression};`;
const times = (count: number, text: string) => new RegExp(`(?:${text}[^]*?){${count}}`);

const FILES = {
  'src/app.tsx': appOf(
    `<Server port={1} host="127.0.0.2">
      <Provider name="db" useValue={1} dispose={() => console.log('disposed')}>
        <Get path="/pids" handler={() => [process.pid, process.ppid]} />
        <Routes dir="./routes" />
      </Provider>
    </Server>`,
  ),
  'src/greeting.ts': "export const greeting: string = 'hello';",
  'src/routes/index.ts': `import { greeting } from '../greeting.js';\n${route('greeting')}`,
};

function startDev(files: Files = {}, port = 0, flags: string[] = []) {
  const project = projectWith({ ...FILES, ...files });
  const args = [project.main, 'dev', '--port', String(port), '--host', '127.0.0.1', ...flags];
  const command = project.start('node', args, { PORT: '2', HOST: '127.0.0.3' });
  running.push(command);
  let origin = '';
  let runs = 0;
  return {
    project,
    command,
    async served() {
      await command.waitFor(times(++runs, 'Serving'));
      origin = (await command.waitFor(/Serving .* at (\S+)\n/))[1] as string;
      return origin;
    },
    async get(url: string) {
      const response = await fetch(origin + url, { headers: { connection: 'close' } });
      return response.ok ? response.text() : response.status;
    },
  };
}

function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // In a container with no init, nobody collects an orphan that has ended.
    return (
      !fs.existsSync('/proc/self') || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
    );
  } catch {
    return false;
  }
}

it('puts --port and --host before the props and the environment', async () => {
  const port = await freePort();
  expect(await startDev({}, port).served()).toBe(`http://127.0.0.1:${port}`);
});

describe.each(['commonjs', 'module'])('in a project of type %s', (type) => {
  it('restarts when a file is changed, added or removed, closing the old app first', async () => {
    const { project, command, served, get } = startDev({ 'package.json': { type } });
    await served();
    expect(await get('/')).toBe('hello');

    project.write({ 'src/greeting.ts': "export const greeting = 'ciao';" });
    await served();
    expect(await get('/')).toBe('ciao');
    await command.waitFor(/Serving[^]*disposed[^]*Serving/);

    project.write({ 'src/routes/new/deep/[id].ts': route("'new'") });
    await served();
    expect(await get('/new/deep/1')).toBe('new');

    fs.rmSync(path.join(project.dir, 'src/routes/new'), { recursive: true });
    await served();
    expect(await get('/new/deep/1')).toBe(404);
  });

  it('logs stack traces with the lines of the TypeScript source', async () => {
    const { command, served, get } = startDev({
      'package.json': { type },
      'src/routes/fail.ts': `interface A {\n  a: 1;\n}\nexport function GET() {\n\n  throw new Error('Oops');\n}`,
    });
    await served();
    expect(await get('/fail')).toBe(500);
    expect((await command.waitFor(/routes\/fail\.ts:(\d+:\d+)/))[1]).toBe('6:9');
  });
});

it('restarts with the new values when an --env-file changes', async () => {
  const files = {
    'local.env': 'GREETING=hello\nFAREWELL=bye\n',
    'src/routes/index.ts': route('[process.env.GREETING, process.env.FAREWELL]'),
  };
  const { project, served, get } = startDev(files, 0, ['--env-file', 'local.env']);
  await served();
  expect(await get('/')).toBe('["hello","bye"]');

  project.write({ 'local.env': 'GREETING=ciao\n' });
  await served();
  expect(await get('/')).toBe('["ciao",null]');
});

it('shows a syntax error or a start-up error, and waits for the save that mends it', async () => {
  const { project, command, served, get } = startDev({ 'src/app.tsx': 'const a = ;' });
  await command.waitFor(/app.tsx:1:11[^]*Waiting for a change/);

  project.write({ 'src/app.tsx': appOf('<Server><Routes dir="./pages" /></Server>') });
  await command.waitFor(/TAG_FOLDER_NOT_FOUND[^]*Waiting for a change/);

  project.write({ 'src/pages/index.ts': route("'mended'") });
  await served();
  expect(await get('/')).toBe('mended');
  expect((await command.stop()).output).not.toMatch(STACK_FRAME);
});

it('waits for a save after the app has crashed', async () => {
  const { project, command, served, get } = startDev({
    'src/routes/crash.ts': route('void setTimeout(() => process.exit(3), 50)'),
  });
  await served();
  await get('/crash');
  await command.waitFor(/The app stopped \(code 3\)\. Waiting/);
  project.write({ 'src/greeting.ts': "export const greeting = 'back';" });
  await served();
  expect(await get('/')).toBe('back');
});

it('does not restart for what the app or a build writes', async () => {
  const written = [
    'a.db',
    'src/a.db-wal',
    'src/routes/a.log',
    'src/db.json',
    'uploads/a.js',
    'dist/app.js',
  ];
  const { project, command, served } = startDev();
  await served();
  project.write(Object.fromEntries(written.map((name) => [name, '1'])));
  // Several rounds of the watcher.
  await sleep(1000);
  project.write({ 'src/greeting.ts': "export const greeting = 'ciao';" });
  await served();
  expect((await command.stop()).output.match(/\S+(?= changed)/g)).toEqual(['src/greeting.ts']);
});

it('replaces an app that is stuck', async () => {
  const { project, command, served, get } = startDev({
    'src/routes/spin.ts': route("{ console.log('spinning'); for (;;); }"),
  });
  await served();
  const stuck = get('/spin').catch(() => 'cut off');
  await command.waitFor(/spinning/);
  project.write({ 'src/routes/spin.ts': route("'free'") });
  await served();
  expect([await stuck, await get('/spin')]).toEqual(['cut off', 'free']);
});

it.each(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'])(
  'leaves no process behind after %s',
  async (signal) => {
    const { command, served, get } = startDev();
    await served();
    const [server, supervisor] = JSON.parse(String(await get('/pids')));
    process.kill(supervisor, signal);
    expect((await command.finished).output).toContain('disposed');
    while (isAlive(server)) await sleep(20);
    await expect(get('/')).rejects.toThrow('fetch failed');
  },
);

it('closes the app once, and quietly, on Ctrl-C', async () => {
  const { command, served } = startDev();
  await served();
  const { code, output } = await command.stop('SIGINT');
  expect([code, output.match(/disposed|Waiting|error/g)]).toEqual([0, ['disposed']]);
});

it('warns once of a prop that is read and not supplied, with the line of the read', async () => {
  const dev = startDev({
    'src/routes/me.ts': `type A = 1;\nexport const GET = (props: any) => {\n  return [props.bd, props.db];\n};`,
  });
  await dev.served();
  expect([await dev.get('/me'), await dev.get('/me')]).toEqual(['[null,1]', '[null,1]']);
  await dev.command.waitFor(/give it a default/);
  const { output } = await dev.command.stop();
  expect(output.match(/reads "\w+"/g)).toEqual(['reads "bd"']);
  expect(output).toContain('in src/routes/me.ts:3');
});

it('names the line of a pattern that reads a prop which is not supplied', async () => {
  const dev = startDev({
    'src/routes/me.ts': `type A = 1;\nexport const GET = ({ db, bd }: any) => [bd, db];`,
  });
  await dev.served();
  expect(await dev.get('/me')).toBe('[null,1]');
  await dev.command.waitFor(/reads "bd"[^]*in src\/routes\/me\.ts:2/);
});
