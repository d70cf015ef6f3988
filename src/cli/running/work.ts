import type { Plan } from '../../plan/plan';
import { displayFile } from '../../errors/place';
import { countOf } from '../reports/names';
import { paint, printAside, printWarning } from '../terminal';
import { closeApp, openApp } from './open-app';

/** Runs the schedules and the queues until a signal comes. */
export async function work(file: string): Promise<number> {
  // A worker may have no socket and no timer of its own to keep it alive.
  setInterval(() => undefined, 2 ** 30);
  const app = await openApp(file);
  await app.work();
  if (!app.shutdown.hasBegun) announce(file, app.runtime.plan);
  await app.shutdown.finished;
  return closeApp(app);
}

/** On standard error, since standard output is the log's. */
function announce(file: string, { queues, tasks }: Plan): void {
  const worked = queues.filter(({ declaration }) => declaration.queue.work).length;
  const schedules = tasks.filter(({ declaration }) => declaration.cron !== undefined).length;
  if (worked + schedules === 0) {
    printWarning('The app has no schedule and no queue to work, so only its providers run.');
  }
  const load = `${countOf(worked, 'queue')} and ${countOf(schedules, 'schedule')}`;
  printAside(`${paint('green', 'Working', process.stderr)} ${displayFile(file)}: ${load}.`);
}
