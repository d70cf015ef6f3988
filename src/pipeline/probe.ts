import type { ProviderProbe } from '../container/owner';
import type { PlanNode } from '../plan/plan';

/** Watches one run from inside, as a tracer does. It must change nothing of what `work` does. */
export interface Probe extends ProviderProbe {
  /** Calls the code of the layer, the route or the task at `node`. */
  calling<Result>(node: PlanNode, work: () => Result): Result;
  /** The run's outcome is this error. */
  failed(error: unknown): void;
  /** A task has its outcome. A request ends with its outlet instead. */
  finished(): void;
}
