import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import path from 'node:path';

export interface CommandOptions {
  cwd: string;
  env?: NodeJS.ProcessEnv;
}

export interface CommandResult {
  code: number | null;
  stdout: string;
  /** Both streams, in the order they arrived. */
  output: string;
}

export interface RunningCommand {
  finished: Promise<CommandResult>;
  /** Resolves once the output matches, and rejects with the output if the command ends first. */
  waitFor(pattern: RegExp): Promise<RegExpMatchArray>;
  /** Signals the command and everything that it started. */
  stop(signal?: NodeJS.Signals): Promise<CommandResult>;
}

const SET_BY_THIS_RUN =
  /^(npm_(package|lifecycle)_.*|npm_config_local_prefix|INIT_CWD|JEST_.*|TS_JEST|NODE_(ENV|PATH)|FORCE_COLOR|PORT|HOST)$/;

/** A user's shell: it has the project's own tools, and nothing of this checkout or of jest. */
function environment({ cwd, env }: CommandOptions): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !SET_BY_THIS_RUN.test(name));
  const tools = path.join('node_modules', '.bin');
  const system = (process.env.PATH ?? '').split(path.delimiter).filter((d) => !d.endsWith(tools));
  return {
    ...Object.fromEntries(inherited),
    PATH: [path.join(cwd, tools), ...system].join(path.delimiter),
    NO_COLOR: '1',
    ...env,
  };
}

/** Starts a command that keeps running, such as a server. The caller stops it. */
export function start(command: string, args: string[], options: CommandOptions): RunningCommand {
  const child = spawn(command, args, {
    cwd: options.cwd,
    env: environment(options),
    stdio: ['ignore', 'pipe', 'pipe'],
    // Its own process group, so that stopping `npm start` stops the server beneath it too.
    detached: true,
  });
  let stdout = '';
  let output = '';
  let closed = false;
  const watchers = new Set<() => void>();
  const record = (text: string): void => {
    output += text;
    for (const watcher of watchers) watcher();
  };
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    stdout += text;
    record(text);
  });
  child.stderr.setEncoding('utf8').on('data', record);
  const finished = once(child, 'close').then(([code]) => {
    closed = true;
    return { code: code as number | null, stdout, output };
  });

  return {
    finished,
    waitFor: (pattern) =>
      new Promise((resolve, reject) => {
        const watcher = (): void => {
          const match = output.match(pattern);
          if (match) resolve(match);
        };
        watchers.add(watcher);
        watcher();
        finished.then(() => reject(new Error(`Ended without ${pattern}:\n${output}`)), reject);
      }),
    stop(signal = 'SIGTERM') {
      try {
        if (!closed && child.pid) process.kill(-child.pid, signal);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
      }
      return finished;
    },
  };
}

/** Runs a command to its end, whatever its exit code. */
export function attempt(
  command: string,
  args: string[],
  options: CommandOptions,
): Promise<CommandResult> {
  return start(command, args, options).finished;
}

/** Runs a command to its end, and rejects with its output unless it succeeds. */
export async function run(
  command: string,
  args: string[],
  options: CommandOptions,
): Promise<CommandResult> {
  const result = await attempt(command, args, options);
  if (result.code === 0) return result;
  throw new Error(`${[command, ...args].join(' ')} exited with ${result.code}:\n${result.output}`);
}

/** A loopback port that was free a moment ago. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
