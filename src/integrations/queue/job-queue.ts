import { randomUUID } from 'node:crypto';
import { TagliatelleError } from '../../index';
import { is, queueOf, type QueueNode, type TaskNode, type Workforce } from '../seam';
import { throughJson } from './json-input';
import { idOf } from './runner';
import type { Job, Store } from './store';

/** How one job is added. */
export interface JobOptions {
  /** Milliseconds before it may run. */
  delay?: number;
  /** Its `task.id`. While a job with this id waits to begin, the queue drops any other. */
  id?: string | number;
}

type AddArguments<Input> = undefined extends Input
  ? [input?: Input, options?: JobOptions]
  : [input: Input, options?: JobOptions];

/** The provider `queue`. `Tasks` gives the type of each task's input, by the task's name. */
export interface JobQueue<Tasks = Record<string, unknown>> {
  /**
   * Checks a job, and resolves once the nearest queue above its task has stored it. `added` is
   * false if it was dropped for its `id`.
   */
  add<Name extends keyof Tasks & string>(
    name: Name,
    ...rest: AddArguments<Tasks[Name]>
  ): Promise<{ id: string; added: boolean }>;
}

const RULES = {
  delay: is.rule(
    'a number of milliseconds, 0 or more',
    (value) => typeof value === 'number' && value >= 0 && value <= Number.MAX_SAFE_INTEGER,
  ),
  id: is.rule(
    'a string that is not empty, or a whole number',
    (value) => is.aName.accepts(value) || Number.isSafeInteger(value),
  ),
};

/** The stores that are open. Any of an app's queues may be asked to add to any other. */
const stores = new WeakMap<QueueNode, Store>();
const nodes = new WeakMap<JobQueue, QueueNode>();

export function openQueue(workforce: Workforce, node: QueueNode, store: Store): JobQueue {
  const queue: JobQueue = {
    add: (name, input, options) => add(workforce, name, input, options),
  };
  stores.set(node, store);
  nodes.set(queue, node);
  workforce.enlist(node, store);
  return queue;
}

export async function closeQueue(queue: JobQueue): Promise<void> {
  const node = nodes.get(queue) as QueueNode;
  const store = stores.get(node);
  stores.delete(node);
  await store?.close();
}

async function add(
  workforce: Workforce,
  name: string,
  given: unknown,
  options: JobOptions | undefined,
): Promise<{ id: string; added: boolean }> {
  const task = workforce.tasks.named(name);
  const node = queueAbove(task);
  const { delay = 0, id } = options === undefined ? {} : checked(options);
  const copyInput = throughJson(given, task);
  const envelope = { input: copyInput(), id: id?.toString(), trace: workforce.currentTrace?.() };
  const job: Job = { name, key: randomUUID(), envelope };
  const { activity } = workforce.runtime;
  // So that shutdown waits even for a call that nobody awaits.
  activity.begin();
  try {
    // A schema may change what it is given.
    if (task.declaration.schema) await workforce.tasks.check(task, copyInput());
    return { id: idOf(job), added: await storeAt(node, name).add(job, Math.ceil(delay)) };
  } finally {
    activity.end();
  }
}

function checked(options: JobOptions): JobOptions {
  is.checkProps('queue.add()', { options }, { options: is.anObject });
  return is.checkProps<JobOptions>('queue.add()', options, RULES);
}

function queueAbove(task: TaskNode): QueueNode {
  const node = queueOf(task);
  if (node) return node;
  throw new TagliatelleError({
    code: 'TAG_UNKNOWN_TASK',
    summary: `The task "${task.declaration.name}" is beneath no <Queue>, so nothing would run its job.`,
    fix: 'Move the task beneath a <Queue>.',
    place: task,
  });
}

function storeAt(node: QueueNode, name: string): Store {
  const store = stores.get(node);
  if (store) return store;
  throw new TagliatelleError({
    code: 'TAG_QUEUE_UNAVAILABLE',
    summary: `A job for "${name}" was not added, because the queue "${node.declaration.queue.name}" has closed or has not started yet.`,
    fix: "Add a provider's first jobs in its onReady, and its last in its onStop.",
    place: node,
  });
}
