import { fork, type ChildProcess } from 'node:child_process';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { displayFile } from '../../errors/place';
import { environmentWith } from '../env-files';
import { refreshLists } from '../module-lists';
import { paint, print, printFailure } from '../terminal';
import { CLOSE_TIMEOUT, type Address, type Report } from './protocol';
import { projectOf, SourceWatcher } from './source-watcher';

const POLL_INTERVAL = 250;
// An editor may save in several steps, or several files at once.
const SETTLE_TIME = 50;

/** Serves the app in a process of its own, and replaces that whenever a source changes. */
export async function dev(file: string, address: Address, envFiles: string[]): Promise<number> {
  // A file that is missing now is a mistake in the command. Later it may be an editor's doing.
  environmentWith(envFiles);
  await new Supervisor(file, address, envFiles).run();
  return 0;
}

class Supervisor {
  private readonly watcher: SourceWatcher;
  private child: ChildProcess | undefined;
  private exited: Promise<void> = Promise.resolve();
  private isServing = false;
  private isEnding = false;

  constructor(
    private readonly file: string,
    private address: Address,
    private readonly envFiles: string[],
  ) {
    this.watcher = new SourceWatcher(projectOf(file));
    for (const each of [file, ...envFiles]) this.watcher.addFile(path.resolve(each));
  }

  async run(): Promise<void> {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
      process.on(signal, () => (this.isEnding = true));
    while (!this.isEnding) {
      this.launch();
      const changed = await this.nextChange();
      if (changed) print(paint('dim', `${displayFile(changed)} changed. Restarting.`));
      await Promise.all([this.stop(), sleep(SETTLE_TIME)]);
    }
  }

  private async nextChange(): Promise<string | undefined> {
    for (;;) {
      await sleep(POLL_INTERVAL);
      if (this.isEnding) return undefined;
      const changed = this.watcher.findChange(this.child === undefined);
      if (changed) return changed;
    }
  }

  private prepare(): NodeJS.ProcessEnv | undefined {
    try {
      refreshLists(this.file);
      return environmentWith(this.envFiles);
    } catch (error) {
      printFailure(error);
      print(paint('yellow', 'The app did not start. Waiting for a change.'));
      return undefined;
    }
  }

  private launch(): void {
    const env = this.prepare();
    this.watcher.reset();
    if (!env) return;
    this.isServing = false;
    const child = fork(
      path.join(__dirname, 'server.js'),
      [this.file, JSON.stringify(this.address)],
      {
        env: { ...env, WATCH_REPORT_DEPENDENCIES: '1' },
      },
    );
    this.child = child;
    child.on('message', (message) => this.receive(Object(message) as Report));
    this.exited = new Promise((resolve) => {
      child.once('exit', (code, signal) => resolve(this.onExit(child, signal ?? `code ${code}`)));
    });
  }

  private receive(report: Report): void {
    for (const name of [...(report['watch:require'] ?? []), ...(report['watch:import'] ?? [])]) {
      const file = name?.startsWith('file:') ? fileURLToPath(name) : name;
      if (file && path.isAbsolute(file)) this.watcher.addFile(file);
    }
    for (const folder of report.routeFolders ?? []) this.watcher.addFolder(folder);
    if (!report.serving) return;
    this.isServing = true;
    // Port 0 picks a free one, and a browser's tab should survive the restart.
    if (this.address.port === 0) this.address = { ...this.address, port: report.serving.port };
    print(`${paint('green', 'Serving')} ${displayFile(this.file)} at ${report.serving.origin}`);
  }

  private onExit(child: ChildProcess, reason: string): void {
    if (this.child !== child || this.isEnding) return;
    this.child = undefined;
    const what = this.isServing ? `The app stopped (${reason}).` : 'The app did not start.';
    print(paint('yellow', `${what} Waiting for a change.`));
  }

  private async stop(): Promise<void> {
    const { child } = this;
    this.child = undefined;
    // Unlike a signal, this lets the app close gracefully on Windows too.
    if (child?.connected) child.disconnect();
    const timer = setTimeout(() => child?.kill('SIGKILL'), CLOSE_TIMEOUT + 1000);
    await this.exited;
    clearTimeout(timer);
  }
}
