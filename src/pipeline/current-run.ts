import { AsyncLocalStorage } from 'node:async_hooks';
import type { Run } from './run';

/** The run that the executing code belongs to. Only `<RequestContext>` sets it. */
export const currentRun = new AsyncLocalStorage<Run | undefined>();

/** Calls `work` as part of no run, so that what it starts does not see its caller's props. */
export function outsideAnyRun<Result>(work: () => Result): Result {
  // Entering the storage at all would slow every promise of an app that never uses it.
  return currentRun.getStore() ? currentRun.run(undefined, work) : work();
}
