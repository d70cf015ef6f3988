import type { Cluster, Redis, RedisOptions } from 'ioredis';
import type { Logger } from 'pino';

export type Client = Redis | Cluster;

/** How long `add`, and each step of closing, waits for Redis. */
export const PATIENCE = 3000;

/** Rejects when `work` takes longer than `PATIENCE`. `work` is told, so that it begins nothing more. */
export async function inTime<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => {
      reject(new Error(`Redis did not answer in ${PATIENCE} ms`));
      controller.abort();
    }, PATIENCE);
  });
  try {
    return await Promise.race([work(controller.signal), late]);
  } finally {
    clearTimeout(timer);
  }
}

export function isClient(value: unknown): value is Client {
  const { duplicate, defineCommand } = Object(value) as Partial<Redis>;
  return typeof duplicate === 'function' && typeof defineCommand === 'function';
}

/** BullMQ's scripts work on many keys at once, which a cluster allows only within one `{tag}`. */
export function prefixFor({ options, isCluster }: Client): string {
  return `${options.keyPrefix ?? ''}${isCluster ? '{tagliatelle}' : 'tagliatelle'}`;
}

/** A connection of the queue's own, to the Redis that the user's client talks to. */
export class Connection {
  readonly client: Client;
  private readonly waiters = new Set<() => void>();
  private isClosed = false;

  constructor(model: Client, given: RedisOptions) {
    const retryStrategy = (times: number): number | null =>
      this.isClosed ? null : Math.min(times * 100, 1000);
    const shared = {
      keyPrefix: '',
      lazyConnect: given.lazyConnect,
      replyMapping: 'legacy' as const,
    };
    const options = { ...given, ...shared, commandTimeout: undefined, stringNumbers: false };
    this.client = model.isCluster
      ? (model as Cluster).duplicate([], {
          ...shared,
          enableOfflineQueue: given.enableOfflineQueue,
          clusterRetryStrategy: retryStrategy,
          redisOptions: options,
        })
      : (model as Redis).duplicate({ ...options, retryStrategy });
    this.client.on('ready', () => this.waiters.forEach((wake) => wake()));
  }

  /** ioredis reports every failed attempt to reconnect. One line for each outage is enough. */
  logOutages(log: Logger): void {
    let isDown = false;
    this.client.on('ready', () => (isDown = false));
    this.client.on('error', (error: NodeJS.ErrnoException) => {
      // The error itself holds the command that failed, which may be the one with the password.
      if (!isDown) log.error(`A queue's connection to Redis failed: ${error.code ?? error.name}`);
      isDown = true;
    });
  }

  /** Connects if need be. It stays pending for good once `signal` has aborted. */
  async ready(signal: AbortSignal): Promise<void> {
    // A socket that Redis has closed is known to be so a moment before the status changes.
    if (this.client.status === 'ready' && (this.client as Redis).stream?.writable !== false) return;
    if (this.client.status === 'wait') this.client.connect().catch(() => undefined);
    await new Promise<void>((resolve) => {
      const wake = (): void => resolve(void this.waiters.delete(wake));
      this.waiters.add(wake);
      signal.addEventListener('abort', () => this.waiters.delete(wake));
    });
  }

  close(): void {
    this.isClosed = true;
    this.client.disconnect();
  }
}
