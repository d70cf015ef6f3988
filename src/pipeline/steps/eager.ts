import type { Binding } from '../../container/binding';
import type { Vantage } from '../../container/vantage';
import type { Run, Step } from '../run';
import { walkAfter } from '../walk';

/** Awaits a tag's request-scoped providers that cannot be made on first use. Dependencies come first. */
export function eagerStep(index: number, bindings: Binding[], vantage: Vantage): Step {
  const prepare = (run: Run, start: number): Promise<void> | undefined => {
    for (let at = start; at < bindings.length; at++) {
      const pending = run.prepare(bindings[at] as Binding);
      if (pending) return pending.then(() => prepare(run, at + 1));
    }
    return undefined;
  };
  return {
    index,
    run(run, sink) {
      run.enterLayer(vantage);
      const pending = prepare(run, 0);
      return !pending || walkAfter(pending, run, index + 1, sink);
    },
  };
}
