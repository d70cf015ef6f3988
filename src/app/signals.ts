import { constants } from 'node:os';
import type { AssembledApp } from './assemble';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

// Ctrl-C reaches a server under `npm start` twice: from the terminal, and passed on by npm.
const ECHO_WINDOW = 100;

/** Closes an app, and says whether that went cleanly. */
type Closer = (signal: NodeJS.Signals) => Promise<boolean>;

// The process is the one thing that apps cannot help sharing: it may only exit when all are closed.
const closers = new Set<Closer>();
let first: { signal: NodeJS.Signals; at: number } | undefined;

/** Runs `launch`. The app that it passes to `watch` is closed on a signal, even while it starts. */
export async function closingOnSignals<Result>(
  launch: (watch: (app: AssembledApp) => AssembledApp) => Promise<Result>,
): Promise<Result> {
  let watched: AssembledApp | undefined;
  const forget = closeOnSignal(async (signal) => {
    watched?.runtime.loggers.at(watched.runtime.plan.top).info(`Closing on ${signal}`);
    return (await watched?.shutdown.run())?.isClean ?? true;
  });
  try {
    return await launch((app) => {
      void app.shutdown.finished.then(forget);
      return (watched = app);
    });
  } catch (error) {
    forget();
    throw error;
  }
}

/** Calls `closer` on SIGTERM or SIGINT, before the process exits. Gives the way to undo that. */
function closeOnSignal(closer: Closer): () => void {
  if (closers.size === 0 && !first) for (const signal of SIGNALS) process.on(signal, onSignal);
  closers.add(closer);
  return () => {
    closers.delete(closer);
    if (closers.size === 0 && !first) for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}

/** Never settles once a signal has come: a rejection would end the process before it has closed. */
export async function haltIfExiting(): Promise<void> {
  if (first) await new Promise(() => undefined);
}

function onSignal(signal: NodeJS.Signals): void {
  if (first) {
    if (signal === first.signal && performance.now() - first.at < ECHO_WINDOW) return;
    process.exit(128 + constants.signals[signal]);
  }
  first = { signal, at: performance.now() };
  void Promise.all([...closers].map((close) => close(signal).catch(() => false))).then((outcomes) =>
    process.exit(outcomes.every(Boolean) ? process.exitCode : 1),
  );
}
