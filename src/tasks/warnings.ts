import { lookUp } from '../container/binding';
import type { Graph } from '../container/graph';
import { displayPlace } from '../errors/place';
import type { QueueNode, TaskNode } from '../plan/plan';
import type { InputCheck } from './input';

/** Such a task would otherwise fail unseen until its time comes, and then every time. */
export async function scheduleWarnings(checks: Map<TaskNode, InputCheck>): Promise<string[]> {
  const warnings: string[] = [];
  for (const [task, check] of checks) {
    if (task.declaration.cron === undefined) continue;
    await check
      .validate(undefined, undefined)
      .catch(() =>
        warnings.push(
          `The schema of ${displayPlace(task)} needs input, but a scheduled run has no input. Let the schema take undefined, or schedule another task that adds this one's job.`,
        ),
      );
  }
  return warnings;
}

/** It is no fault, since the provider of an optional store may give nothing. */
export function storeWarnings(node: QueueNode, graph: Graph): string[] {
  const { store, storeFaults } = node.declaration.queue;
  if (store === undefined || !lookUp(graph.tableOf(node.scope), store)) return [];
  return storeFaults.map(
    ({ summary, fix }) =>
      `${displayPlace(node)} will not start when its store is there. ${summary} ${fix}`,
  );
}
