import { TagliatelleError, type Token } from '../../index';
import {
  aStore,
  is,
  missingPeers,
  storageOf,
  toProviderSpec,
  treeTag,
  WORKFORCE,
  type QueueNode,
  type QueueSettings,
  type Tag,
  type WithChildren,
  type Workforce,
} from '../seam';
import { heldJobsOf } from './held-jobs';
import { closeQueue, openQueue, type JobQueue } from './job-queue';
import { MemoryStore } from './memory-store';
import { RedisStore } from './bullmq/redis-store';
import { Runner } from './runner';
import type { Store } from './store';

/** The props of `Queue`. */
export interface QueueProps extends WithChildren {
  /** Processes whose queues have one name and one Redis share their jobs. */
  name: string;
  /**
   * The token of an ioredis client that holds the jobs, such as `"redis"`. With
   * `{ token, optional: true }`, they are kept in memory where no tag above provides that.
   */
  store?: Token | { token: Token; optional?: boolean };
  /** How many jobs one process runs at a time. 1 by default. */
  concurrency?: number;
  /** How often a job is tried in all. 3 by default. */
  attempts?: number;
  /** Milliseconds before the second attempt, doubled for each one after it. 1,000 by default. */
  backoff?: number;
  /** With `false`, this process adds jobs and runs none. */
  work?: boolean;
}

const RULES = {
  name: is.required(
    is.rule(
      'a name of letters, digits, ".", "-" and "_"',
      (value) => typeof value === 'string' && /^[\p{L}\p{N}._-]+$/u.test(value),
    ),
  ),
  store: aStore,
  concurrency: is.wholeNumber(1),
  attempts: is.wholeNumber(1),
  backoff: is.wholeNumber(0),
  work: is.aBoolean,
};

/** Provides `queue`, which stores jobs for later, and runs the jobs of the tasks beneath it. */
export const Queue = treeTag<Tag<QueueProps>>({
  name: 'Queue',
  fixedProps: ['name', 'store'],
  declare(props) {
    const queue = settingsOf(is.checkProps<QueueProps>('<Queue>', props, RULES));
    const { store: token, isStoreOptional: optional, storeFaults } = queue;
    if (!optional && storeFaults.length > 0) throw new TagliatelleError(storeFaults);

    const spec = toProviderSpec('<Queue>', {
      name: 'queue',
      inject: token === undefined ? [WORKFORCE] : [WORKFORCE, { token, optional }],
      useFactory: (workforce: Workforce, ...[client]: unknown[]) => open(queue, workforce, client),
      dispose: closeQueue,
    });
    const providers = [{ ...spec, label: `The queue "${queue.name}"`, hasFixedLifetime: true }];
    return [{ kind: 'providers', providers, queue }, queue.name];
  },
});

function settingsOf(props: QueueProps): QueueSettings {
  const { name, concurrency = 1, attempts = 3, backoff = 1000, work = true } = props;
  const storage = storageOf(props.store);
  const storeFaults = storage.store ? missingPeers('Queue', ['bullmq']) : [];
  return { name, ...storage, storeFaults, concurrency, attempts, backoff, work };
}

function open(settings: QueueSettings, workforce: Workforce, client: unknown): JobQueue {
  const { queues } = workforce.runtime.plan;
  const node = queues.find(({ declaration }) => declaration.queue === settings) as QueueNode;
  return openQueue(workforce, node, storeFor(new Runner(workforce, node), client));
}

function storeFor(runner: Runner, client: unknown): Store {
  if (runner.workforce.isTest) return heldJobsOf(runner.workforce).storeFor(runner);
  const { store, isStoreOptional } = runner.settings;
  const isInMemory = store === undefined || (isStoreOptional && client === undefined);
  return isInMemory ? new MemoryStore(runner) : new RedisStore(runner, client);
}
