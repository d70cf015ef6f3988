import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { CHECKOUT, LOOPBACK } from './machine.js';
import { launch } from './processes.js';

// Linux gives a process's times in hundredths of a second, whatever the kernel's own tick.
const TICKS_PER_SECOND = 100;

/** A script of `servers/`, its argument, and which build of it: ESM unless it says otherwise. */
export interface Script {
  module: string;
  variant?: string;
  build?: 'commonjs' | 'against';
}

export interface SubjectOptions {
  core?: number;
  nodeFlags?: string[];
  env?: Record<string, string>;
  stdout?: 'pipe' | 'ignore' | number;
}

export const nameOf = ({ module, variant, build }: Script): string =>
  [module, variant, build].filter(Boolean).join('-');

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A fresh process, which is only ever watched from outside. */
export class Subject implements AsyncDisposable {
  private readonly child: ChildProcess;
  private readonly ended: Promise<unknown>;
  private ending: string | undefined;

  constructor(
    readonly name: string,
    readonly port: number,
    [command, ...args]: string[],
    { core, env, stdout = 'ignore' }: SubjectOptions,
  ) {
    this.child = launch(command!, args, {
      core,
      env: { ...process.env, NODE_ENV: 'production', HOST: LOOPBACK, PORT: String(port), ...env },
      stdio: ['ignore', stdout, 2],
    });
    this.ended = once(this.child, 'exit').then(
      ([code, signal]) => (this.ending = `ended with ${code ?? signal}`),
      (error: Error) => (this.ending = `did not start: ${error.message}`),
    );
  }

  static async run(script: Script, options: SubjectOptions): Promise<Subject> {
    const { module, variant, build = '' } = script;
    const file = join(CHECKOUT, 'bench/dist', build, 'servers', `${module}.js`);
    const command = [
      process.execPath,
      ...(options.nodeFlags ?? []),
      file,
      ...(variant ? [variant] : []),
    ];
    return new Subject(nameOf(script), await freePort(), command, options);
  }

  get stdout(): Readable {
    return this.child.stdout!;
  }

  /** Waits until `isSo` holds, and fails if the process ends or a minute passes first. */
  async until(what: string, isSo: () => boolean | Promise<boolean>): Promise<void> {
    for (const deadline = Date.now() + 60_000; !(await isSo()); await sleep(3)) {
      if (this.ending) throw new Error(`${this.name} ${this.ending}. It was to ${what}.`);
      if (Date.now() > deadline) throw new Error(`${this.name} did not ${what} within a minute.`);
    }
  }

  listening(): Promise<void> {
    return this.until('listen', () => {
      const socket = connect(this.port, LOOPBACK);
      return once(socket, 'connect')
        .then(
          () => true,
          () => false,
        )
        .finally(() => socket.destroy());
    });
  }

  /** User and system time, on all threads. */
  cpuSeconds(): number {
    if (this.ending) throw new Error(`${this.name} ${this.ending}.`);
    const stat = readFileSync(`/proc/${this.child.pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.child.kill();
    const timer = setTimeout(() => this.child.kill('SIGKILL'), 10_000);
    await this.ended;
    clearTimeout(timer);
  }
}
