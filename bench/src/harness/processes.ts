import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { constants } from 'node:os';

const running = new Set<ChildProcess>();

process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

/** Starts a process that ends with the harness at the latest. With a `core`, it runs only there. */
export function launch(
  command: string,
  args: string[],
  { core, ...options }: SpawnOptions & { core?: number },
): ChildProcess {
  const child =
    core === undefined
      ? spawn(command, args, options)
      : spawn('taskset', ['-c', String(core), command, ...args], options);
  running.add(child);
  return child.once('exit', () => running.delete(child));
}
