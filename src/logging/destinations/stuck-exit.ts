import { limitRetries } from '../pino-internals';

const MAX_RETRYING = 2000;

let isLimited = false;

/**
 * A stream such as pino-pretty's hides a file destination, which pino flushes as the process exits,
 * for ever if nobody reads. A second `exit` goes straight out, with the code of the first.
 */
export function limitFlushingAtExit(): void {
  if (isLimited) return;
  isLimited = true;
  process.prependOnceListener('exit', () => limitRetries(MAX_RETRYING, () => process.exit()));
}

/**
 * Node waits for its threads as it exits, so a write to a named pipe that nobody reads would keep
 * the process for ever. Only a signal ends it then. Listeners that were added before still run.
 */
export function killIfExitWouldHang(isStillStuck: () => boolean): void {
  process.once('exit', () => {
    if (isStillStuck()) process.kill(process.pid, 'SIGKILL');
  });
}
