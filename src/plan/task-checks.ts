import type { Fault } from '../errors/fault';
import { displayPlace } from '../errors/place';
import type { TaskNode } from './plan';

export function duplicateTasks(tasks: TaskNode[]): Fault[] {
  const taken = new Map<string, TaskNode>();
  return tasks.flatMap((task): Fault[] => {
    const { name } = task.declaration;
    const first = taken.get(name) ?? task;
    taken.set(name, first);
    if (first === task) return [];
    return [
      {
        code: 'TAG_DUPLICATE_TASK',
        summary: `Two tasks are called "${name}".`,
        details: [`The other one is at ${displayPlace(first)}.`],
        fix: 'Remove one, or give it another name.',
        place: task,
      },
    ];
  });
}
