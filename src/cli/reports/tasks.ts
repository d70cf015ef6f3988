import { lookUp } from '../../container/binding';
import type { Graph } from '../../container/graph';
import { tokenName } from '../../container/token';
import { queueOf } from '../../plan/nodes';
import type { Plan, QueueNode, TaskNode } from '../../plan/plan';
import { isLate } from './late-props';
import { countOf } from './names';

export function sortedTasks({ tasks }: Plan): TaskNode[] {
  return tasks.toSorted((a, b) => (a.declaration.name < b.declaration.name ? -1 : 1));
}

/** `0 3 * * * (Europe/Rome)`, or nothing for a task with no schedule. */
export function scheduleOf({ declaration: { cron = '', timezone } }: TaskNode): string {
  return cron && timezone ? `${cron} (${timezone})` : cron;
}

export function queueNameOf(task: TaskNode): string | undefined {
  return queueOf(task)?.declaration.queue.name;
}

/** Where a queue keeps its jobs, and how it works them. */
export function describeQueue(node: QueueNode, graph: Graph): string {
  const { store, isStoreOptional, concurrency, attempts, work } = node.declaration.queue;
  const isInMemory =
    store === undefined || (isStoreOptional && !lookUp(graph.tableOf(node.ownScope), store));
  return [
    `in ${isInMemory ? 'memory' : tokenName(store)}`,
    !work && 'worked elsewhere',
    work && !isLate(node, 'concurrency') && `${concurrency} at a time`,
    !isLate(node, 'attempts') && countOf(attempts, 'attempt'),
  ]
    .filter(Boolean)
    .join(', ');
}

/** What runs a task besides its name. */
export function triggersOf(task: TaskNode): string[] {
  const [schedule, queue] = [scheduleOf(task), queueNameOf(task)];
  return [...(schedule ? [`cron ${schedule}`] : []), ...(queue ? [`queue ${queue}`] : [])];
}
