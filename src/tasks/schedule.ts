import type * as Croner from 'croner';

// Timers stand still while a machine sleeps, and know nothing of a clock that is set.
const LONGEST_WAIT = 30_000;

/** A cron pattern in a time zone. croner works out the times. */
export class Schedule {
  private readonly cron: Croner.Cron;

  /** Throws what is wrong with the pattern. */
  constructor(pattern: string, timezone: string | undefined) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- only apps with a schedule load it
    const { Cron } = require('croner') as typeof Croner;
    // croner would take it for the date of a single run.
    if (pattern.includes(':')) throw new Error('A pattern holds no colon.');
    this.cron = new Cron(pattern, { timezone, mode: '5-or-6-parts' });
    if (!this.cron.nextRun()) throw new Error('No date ever matches it.');
  }

  /**
   * Calls `onTick` at each time from now on, and gives the way to stop. It passes the time that was
   * due, which every process agrees on. Times that pass while the process is stalled count as one.
   */
  follow(onTick: (due: Date) => void): () => void {
    let timer: NodeJS.Timeout | undefined;
    const waitFor = (due: Date | null): void => {
      if (!due) return;
      const wake = (): void => {
        const now = new Date();
        if (now < due) return waitFor(due);
        waitFor(this.cron.nextRun(now));
        onTick(due);
      };
      timer = setTimeout(wake, Math.min(due.getTime() - Date.now(), LONGEST_WAIT));
    };
    waitFor(this.cron.nextRun());
    return () => clearTimeout(timer);
  }
}
