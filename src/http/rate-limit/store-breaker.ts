import type { Socket } from 'node:net';

/** What the limiter reads of an ioredis client. A cluster has no `stream`. */
export interface StoreClient {
  status?: string;
  stream?: Socket;
  connect(): Promise<unknown>;
  once(event: 'ready', listener: () => void): unknown;
}

// How long a late answer may stay away before its connection is given up for dead.
const STALL_TIMEOUT = 2000;

/**
 * Gives calls to a store a deadline, and makes none while the store is down or behind. They would
 * queue up, and be counted against clients when it returns.
 */
export class StoreBreaker {
  private overdue = 0;
  private firstConnection: Promise<void> | undefined = undefined;

  constructor(
    private readonly client: StoreClient,
    private readonly timeout: number,
  ) {
    if (client.status === 'wait') client.connect().catch(() => undefined);
    if (this.isConnected()) return;
    // A lazy client gets one deadline's time to connect, so that the first requests are not refused.
    this.firstConnection = new Promise<void>((resolve) => client.once('ready', resolve));
  }

  call<Result>(work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      let answer: Promise<Result> | undefined;
      let isSettled = false;
      const fail = (error: Error): void => {
        isSettled = true;
        clearTimeout(timer);
        reject(error);
      };
      const send = (): void => {
        if (isSettled) return;
        if (!this.isConnected()) return fail(new Error('The store is not connected'));
        if (this.overdue > 0) return fail(new Error('The store has stopped answering'));
        answer = work();
        answer.then((result) => {
          isSettled = true;
          clearTimeout(timer);
          resolve(result);
        }, fail);
      };
      const expire = (): void => {
        if (isSettled) return;
        this.firstConnection = undefined;
        if (answer) this.holdUntil(answer);
        fail(new Error(`The store gave no answer in ${this.timeout} ms`));
      };
      // After a pause in this process, an answer that is already waiting gets read first.
      const timer = setTimeout(() => setImmediate(expire), this.timeout);
      if (this.firstConnection && !this.isConnected()) void this.firstConnection.then(send);
      else send();
    });
  }

  private isConnected(): boolean {
    return (this.client.status ?? 'ready') === 'ready';
  }

  private holdUntil(answer: Promise<unknown>): void {
    const { stream } = this.client;
    this.overdue++;
    void new Promise<void>((resolve) => {
      const timer = setTimeout(() => {
        // The network may have dropped it without a word. ioredis connects again.
        if (!stream || stream.destroyed) resolve();
        else stream.once('close', resolve).destroy();
      }, STALL_TIMEOUT).unref();
      const done = (): void => resolve(clearTimeout(timer));
      answer.then(done, done);
    }).then(() => this.overdue--);
  }
}
