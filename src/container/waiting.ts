/** How long a step of opening or closing may take before a warning names it. */
export const PATIENCE = 5000;

// The process is shared by every app, and one listener keeps Node from warning of a leak.
const stalled = new Set<() => void>();

function giveUpOnStalled(): void {
  for (const giveUp of [...stalled]) giveUp();
}

/** Awaits `work`, and calls `onSlow` once if that takes longer than `PATIENCE`. */
export async function watch<T>(work: PromiseLike<T>, onSlow: () => void): Promise<T> {
  const timer = setTimeout(onSlow, PATIENCE);
  try {
    return await work;
  } finally {
    clearTimeout(timer);
  }
}

/**
 * `watch` for a step of start-up. It also rejects if the event loop runs dry, where Node would
 * exit with 0 as if all were well.
 */
export async function watchStartUp<T>(
  work: PromiseLike<T>,
  subject: string,
  warn: (message: string) => void,
): Promise<T> {
  let giveUp!: () => void;
  const hopeless = new Promise<never>((_resolve, reject) => {
    giveUp = () =>
      reject(new Error(`${subject} never settled, and nothing is running that could settle it.`));
  });
  try {
    return await watch(Promise.race([work, hopeless]), () => {
      if (stalled.size === 0) process.on('beforeExit', giveUpOnStalled);
      stalled.add(giveUp);
      warn(stillWaiting(subject, 'Start-up'));
    });
  } finally {
    if (stalled.delete(giveUp) && stalled.size === 0) process.off('beforeExit', giveUpOnStalled);
  }
}

/** While the tree is being built, its `<Logger>` is not known yet. */
export function warnBeforeLogging(message: string): void {
  process.emitWarning(message, 'TagliatelleWarning');
}

export function stillWaiting(subject: string, waiter: string): string {
  return `${subject} has not settled after ${PATIENCE / 1000} seconds. ${waiter} is waiting for it.`;
}

/** Whether `work` settles in time. */
export function settlesWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    const settle = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(settle, settle);
  });
}
