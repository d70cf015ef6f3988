import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Answer, Commands } from '../child/protocol.js';
import { launch } from './processes.js';

const ENTRY = fileURLToPath(new URL('../child/main.js', import.meta.url));
const ANSWER_TIMEOUT = 120_000;
const EXIT_TIMEOUT = 30_000;

export interface SubjectOptions {
  core?: number;
  nodeFlags?: string[];
}

/** A fresh Node process under measurement. It takes one question at a time. */
export class Subject implements AsyncDisposable {
  private readonly child: ChildProcess;
  private readonly ended: Promise<unknown>;

  constructor({ core, nodeFlags = [] }: SubjectOptions) {
    this.child = launch(process.execPath, [...nodeFlags, ENTRY], {
      core,
      env: { ...process.env, NODE_ENV: 'production' },
      stdio: ['ignore', 2, 2, 'ipc'],
    });
    this.ended = once(this.child, 'exit').catch((error: unknown) => error);
  }

  async ask<Name extends keyof Commands>(
    name: Name,
    ...argument: Parameters<Commands[Name]>
  ): Promise<Awaited<ReturnType<Commands[Name]>>> {
    const signal = AbortSignal.timeout(ANSWER_TIMEOUT);
    const answered = once(this.child, 'message', { signal });
    this.child.send([name, ...argument]);
    const answer = await Promise.race<Answer>([
      answered.then(
        ([message]) => message as Answer,
        (error: Error) => ({ error: `A server did not answer "${name}": ${error.message}` }),
      ),
      this.ended.then(() => ({ error: `A server ended before it answered "${name}".` })),
    ]);
    if ('error' in answer) throw new Error(answer.error);
    return answer.value as Awaited<ReturnType<Commands[Name]>>;
  }

  /** Lets the process exit by itself, which is when it writes its CPU profile. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    const timer = setTimeout(() => this.child.kill('SIGKILL'), EXIT_TIMEOUT);
    await this.ended;
    clearTimeout(timer);
  }
}
