import fs from 'node:fs';
import path from 'node:path';
import type { RunningCommand } from '../support/commands';
import { checkout } from '../support/folders';
import { linkTool } from '../support/installs';
import { createProject, freePort, INSTALL_TIMEOUT, Project } from '../support/packed';
import { commandsOf, fileOf, patched, stepsOf, type Block } from './steps';

jest.setTimeout(INSTALL_TIMEOUT);

const SET_UP = `node dist/cli/main.js init ../shop
cd ../shop
npm install zod kysely@0.28
npm run dev
`;

const steps = stepsOf('docs/guide.md');
const env: NodeJS.ProcessEnv = {};
let installed: Project;
let shop: Project;
let server: RunningCommand | undefined;

// The CLI's journey test runs a new project's `npm install`. Here links stand in for it.
beforeAll(async () => {
  installed = await createProject();
  await installed.run('tagliatelle', ['init', 'shop']);
  shop = installed.subproject('shop');
  const manifest = JSON.parse(fs.readFileSync(path.join(shop.dir, 'package.json'), 'utf8'));
  const { tagliatelle: _, ...wanted } = { ...manifest.dependencies, ...manifest.devDependencies };
  for (const name of [...Object.keys(wanted), 'zod', 'kysely', 'typescript-7']) {
    await linkTool(installed.dir, name);
  }
});

afterEach(stopServer);
afterAll(() => installed.remove());

async function stopServer() {
  await server?.stop();
  server = undefined;
}

async function serve(command: string, ready: RegExp) {
  await stopServer();
  env.PORT = String(await freePort());
  server = shop.start('sh', ['-c', `exec env ${command}`], env);
  await server.waitFor(ready);
}

async function serving(): Promise<RunningCommand> {
  if (!server) await serve('tagliatelle dev', /Serving/);
  return server!;
}

async function edit(block: Block) {
  await stopServer();
  const [name, body] = fileOf(block);
  const current = () => fs.readFileSync(path.join(shop.dir, name), 'utf8');
  shop.write({ [name]: block.language === 'diff' ? patched(current(), body) : body });
}

async function converse(block: Block) {
  for (const { command, prints } of commandsOf(block)) {
    if (command.startsWith('curl')) await serving();
    const line = command.replace('localhost:3000', `localhost:${env.PORT}`);
    expect((await shop.run('sh', ['-c', line], env)).output).toMatch(prints);
  }
}

/** Runs a block of commands whose last one serves. */
async function launch({ text }: Block) {
  if (text === SET_UP) return;
  const lines = text.trimEnd().split('\n');
  for (const line of lines.slice(0, -1)) await shop.run('sh', ['-c', line], env);
  await serve(lines.at(-1)!, /The notes API is at/);
}

async function readLog({ text }: Block) {
  const running = await serving();
  const [line] = await running.waitFor(new RegExp(`^${text.split(' ')[0]} .*\n`, 'm'));
  expect(line).toBe(text);
}

const ACTIONS: Record<string, (block: Block) => Promise<void>> = {
  ts: edit,
  tsx: edit,
  diff: edit,
  console: converse,
  sh: launch,
  log: readLog,
};

it('begins with the commands that the set-up stands in for', () => {
  expect(steps[0]!.blocks[0]!.text).toBe(SET_UP);
});

describe('the README, of a new project', () => {
  const read = (name: string) => fs.readFileSync(path.join(checkout, name), 'utf8');

  it('shows what explain prints', async () => {
    const { stdout } = await shop.run('tagliatelle', ['explain', 'PUT', '/notes/1']);
    expect(read('README.md')).toContain(`$ tagliatelle explain PUT /notes/1\n${stdout}\`\`\``);
  });

  it('pictures the tags that graph draws', async () => {
    const { stdout } = await shop.run('tagliatelle', ['graph']);
    const labels = (text: string, label: RegExp) => text.match(label)!.sort();
    expect(labels(read('docs/tree.svg'), /(?<=class="(?:tag|url|small)"[^>]*>)[^<]+/g)).toEqual(
      labels(stdout, /(?<=^ +n\d+[[({]+")[^"<]+/gm),
    );
  });
});

it.each(steps)('gives the answers shown, compiles and checks at step $title', async (step) => {
  for (const block of step.blocks) await ACTIONS[block.language]!(block);
  await stopServer();
  await shop.run('tagliatelle', ['types']);
  await shop.run('node', ['node_modules/typescript-7/bin/tsc', '-p', 'test']);
  const { output } = await shop.run('tagliatelle', ['check', '--strict']);
  expect(output).toMatch(/^No faults/);
});

it('refuses a change that does not fit its file', () => {
  expect(patched('a\nb\nc\n', ' a\n+x\n@@\n-c\n')).toBe('a\nx\nb\n');
  expect(() => patched('a\n', '-b\n')).toThrow('0 places');
  expect(() => patched('a\na\n', '-a\n')).toThrow('2 places');
});
