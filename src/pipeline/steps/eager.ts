import type { Binding } from '../../container/binding';
import type { Vantage } from '../../container/vantage';
import type { Run, Step } from '../run';
import { walkAfter } from '../walk';

/** Awaits a tag's request-scoped providers that cannot be made on first use. Dependencies come first. */
export function eagerStep(index: number, bindings: Binding[], vantage: Vantage): Step {
  const prepare = async (run: Run): Promise<void> => {
    run.enterLayer(vantage);
    for (const binding of bindings) await run.prepare(binding);
  };
  return {
    index,
    run: (run, sink) => walkAfter(prepare(run), run, index + 1, sink),
  };
}
