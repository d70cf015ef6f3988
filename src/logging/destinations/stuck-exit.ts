/**
 * Node waits for its threads as it exits, so a write to a named pipe that nobody reads would keep
 * the process for ever. Only a signal ends it then. Listeners that were added before still run.
 */
export function killIfExitWouldHang(isStillStuck: () => boolean): void {
  process.once('exit', () => {
    if (isStillStuck()) process.kill(process.pid, 'SIGKILL');
  });
}
