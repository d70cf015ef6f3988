import type { Fault } from '../errors/fault';
import { displayPlace } from '../errors/place';
import type { PlanNode, QueueNode, TaskNode } from './plan';

export function duplicateTasks(tasks: TaskNode[]): Fault[] {
  return duplicates('TAG_DUPLICATE_TASK', 'tasks', tasks, (task) => task.declaration.name);
}

/** In one Redis, each would take the other's jobs. */
export function duplicateQueues(queues: QueueNode[]): Fault[] {
  return duplicates('TAG_DUPLICATE_QUEUE', 'queues', queues, (at) => at.declaration.queue.name);
}

function duplicates<Node extends PlanNode>(
  code: Fault['code'],
  plural: string,
  nodes: Node[],
  nameOf: (node: Node) => string,
): Fault[] {
  const taken = new Map<string, Node>();
  return nodes.flatMap((node): Fault[] => {
    const name = nameOf(node);
    const first = taken.get(name) ?? node;
    taken.set(name, first);
    if (first === node) return [];
    return [
      {
        code,
        summary: `Two ${plural} are called "${name}".`,
        details: [`The other one is at ${displayPlace(first)}.`],
        fix: 'Remove one, or give it another name.',
        place: node,
      },
    ];
  });
}
