import { METHODS } from 'node:http';
import { Command, InvalidArgumentError } from 'commander';
import { isPort } from '../components/server';
import { environmentWith } from './env-files';
import type * as Inspecting from './inspecting';
import { DEFAULT_APP, findApp } from './load/find-app';
import { handOver } from './load/hand-over';
import { readManifest } from './manifest';
import { Mistake } from './mistake';
import { exitWith } from './terminal';

const APP = 'a module whose default export is the app (src/app.tsx by default)';

export function createProgram(): Command {
  const program = new Command('tagliatelle')
    .description('Make, run and inspect a tagliatelle app.')
    .version(readManifest().version, '-v, --version')
    .configureOutput({
      outputError: (text, write) => write(`${text.trim().replaceAll('\n', ' ')}\n`),
    });

  program
    .command('init')
    .description('make a new project')
    .argument('<dir>', 'a new or empty folder')
    .action(async (dir: string) => (await import('./init/init.js')).init(dir));

  withEnv(program.command('dev'))
    .description('serve the app, and restart it when a file changes')
    .option('-p, --port <port>', "beats Server's prop and PORT", parsePort)
    .option('--host <host>', "beats Server's prop and HOST", parseHost)
    .action(
      (
        app: string | undefined,
        { envFile = [], ...address }: EnvOption & { port?: number; host?: string },
      ) =>
        onApp(app, async (file) =>
          (await import('./dev/supervisor.js')).dev(file, address, envFile),
        ),
    );

  withEnv(program.command('run').argument('<task>', "the task's name"))
    .description('run one task, and print its result as JSON')
    .option('--input <json>', "the task's input", parseInput)
    .action(
      (
        task: string,
        app: string | undefined,
        { input, envFile }: EnvOption & { input?: { value: unknown } },
      ) =>
        runApp(app, envFile, async (file) =>
          (await import('./running/run.js')).run(file, task, input?.value),
        ),
    );

  withEnv(program.command('work'))
    .description('run the schedules and the queues, with no port')
    .action((app: string | undefined, { envFile }: EnvOption) =>
      runApp(app, envFile, async (file) => (await import('./running/work.js')).work(file)),
    );

  withEnv(program.command('repl'))
    .description("open a prompt that has the app's singletons and tasks")
    .action((app: string | undefined, { envFile }: EnvOption) =>
      runApp(app, envFile, async (file) => (await import('./running/repl.js')).repl(file)),
    );

  withApp(program.command('check'))
    .description('run the start-up checks, and start nothing')
    .option('--strict', 'exit with 1 on any warning')
    .action((app: string | undefined, options: { strict?: boolean }) =>
      inspectApp(app, ({ check }, file) => check(file, options)),
    );

  withApp(program.command('types'))
    .description("type each handler's props from its place in the tree")
    .action((app?: string) => inspectApp(app, ({ types }, file) => types(file)));

  program
    .command('modules')
    .description("list a route folder's files, for a bundler")
    .argument('<dir>', 'a route folder, such as src/routes')
    .action(async (dir: string) => (await import('./module-lists.js')).writeModuleList(dir));

  withApp(program.command('client'))
    .description("write the routes' types, for openapi-fetch")
    .requiredOption('-o, --out <file>', 'the file to write, such as api.d.ts')
    .action((app: string | undefined, options: { out: string }) =>
      inspectApp(app, ({ client }, file) => client(file, options)),
    );

  withApp(program.command('routes'))
    .description('list the routes and the tasks, with their guards')
    .option('--json', 'print JSON, for tools')
    .action((app: string | undefined, options: { json?: boolean }) =>
      inspectApp(app, ({ routes }, file) => routes(file, options)),
    );

  withApp(
    program
      .command('explain')
      .argument('<method>', 'such as GET, or the word "task"', parseMethod)
      .argument('<url>', "such as /notes/1, or the task's name"),
  )
    .description('show the layers and the props of a request or a task')
    .action((method: string, url: string, app?: string) => {
      if (method !== 'TASK') requireUrl(url);
      return inspectApp(app, ({ explain }, file) => explain(file, method, url));
    });

  withApp(program.command('graph'))
    .description('draw the tree and its dependencies, as Mermaid')
    .option('--html <file>', 'write one self-contained page instead')
    .action((app: string | undefined, options: { html?: string }) =>
      inspectApp(app, ({ graph }, file) => graph(file, options)),
    );

  return program;
}

function withApp(command: Command): Command {
  return command.argument('[app]', APP);
}

interface EnvOption {
  envFile?: string[];
}

function withEnv(command: Command): Command {
  const collect = (file: string, earlier: string[] = []): string[] => [...earlier, file];
  return withApp(command).option(
    '--env-file <file>',
    'read variables from it (repeatable)',
    collect,
  );
}

function runApp(
  app: string | undefined,
  envFiles: string[] | undefined,
  run: (file: string) => Promise<number>,
): Promise<void> {
  return onApp(app, (file) => {
    Object.assign(process.env, environmentWith(envFiles ?? []));
    return run(file);
  });
}

async function onApp(app: string | undefined, run: (file: string) => Promise<number>) {
  const file = findApp(app ?? DEFAULT_APP);
  // The app's modules may have left a timer or a socket open, so we do not wait for Node to end.
  if (!handOver(file)) await exitWith(await run(file));
}

/** The framework is loaded only by the commands that use it, which keeps the others quick. */
function inspectApp(
  app: string | undefined,
  run: (commands: typeof Inspecting, file: string) => Promise<number>,
): Promise<void> {
  return onApp(app, async (file) => run(await import('./inspecting.js'), file));
}

function parsePort(text: string): number {
  if (isPort(text)) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 65535.');
}

function parseHost(text: string): string {
  // Node takes an empty host to mean every interface.
  if (text.trim() !== '') return text;
  throw new InvalidArgumentError('Give a name or an address.');
}

function parseMethod(text: string): string {
  if ([...METHODS, 'TASK'].includes(text.toUpperCase())) return text.toUpperCase();
  throw new InvalidArgumentError(
    'Give an HTTP method first, as in: explain GET /notes. For a task: explain task <name>',
  );
}

function requireUrl(text: string): void {
  if (text.startsWith('/') || (/^https?:\/\//i.test(text) && URL.canParse(text))) return;
  throw new Mistake(`"${text}" is not a URL. Start it with a slash, as in: explain GET /notes`);
}

/** In a box, since commander would take a bare `null` for no value. */
function parseInput(text: string): { value: unknown } {
  const value = parseJson(text);
  const numbers = text.replaceAll(/"(?:[^"\\]|\\.)*"/g, '').match(/-?\d[\d.eE+-]*/g) ?? [];
  const changed = numbers.find(
    (number) => !(/[.eE]/.test(number) ? Number.isFinite : Number.isSafeInteger)(Number(number)),
  );
  if (changed === undefined) return { value };
  throw new InvalidArgumentError(`${changed} cannot be held exactly. Give it as a string.`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InvalidArgumentError(
      `${(error as Error).message}. Give JSON, in quotes for the shell: --input '{"id": 1}'`,
    );
  }
}
