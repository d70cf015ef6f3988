import type { Cluster, Redis, RedisOptions } from 'ioredis';
import type { Logger } from 'pino';

export type Client = Redis | Cluster;

/** How long `add`, and each step of closing, waits for Redis. */
export const PATIENCE = 3000;

/** Its `signal` is made when it is first read, which is slow on Node 20. */
type Limit = Pick<AbortController, 'signal'>;

/** Rejects when `work` takes longer than `PATIENCE`. `work` is told, so that it begins nothing more. */
export function inTime<Result>(work: (limit: Limit) => Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const controller = new AbortController();
    const working = work(controller);
    const timer = setTimeout(() => {
      reject(new Error(`Redis did not answer in ${PATIENCE} ms`));
      controller.abort();
    }, PATIENCE);
    const stop = (): void => clearTimeout(timer);
    working.then(stop, stop);
    working.then(resolve, reject);
  });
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

  get isReady(): boolean {
    // A socket that Redis has closed is known to be so a moment before the status changes.
    return this.client.status === 'ready' && (this.client as Redis).stream?.writable !== false;
  }

  /** Connects if need be. It stays pending for good once `signal` has aborted. */
  async whenReady(signal: AbortSignal): Promise<void> {
    if (this.client.status === 'wait') this.client.connect().catch(() => undefined);
    await new Promise<void>((resolve) => {
      const wake = (): void => resolve(void this.waiters.delete(wake));
      this.waiters.add(wake);
      signal.addEventListener('abort', () => this.waiters.delete(wake));
    });
  }

  /** The commands that pending promises go on to send share one system call. A cluster has no one socket. */
  gatherWrites(): void {
    const socket = (this.client as Partial<Redis>).stream;
    if (!socket || socket.writableCorked > 0) return;
    socket.cork();
    process.nextTick(() => socket.uncork());
  }

  close(): void {
    this.isClosed = true;
    this.client.disconnect();
  }
}
