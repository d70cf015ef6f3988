import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import type { SingletonHooks } from '../container/singleton-hooks';
import type { Runtime } from '../pipeline/run';
import { DEFAULTS } from '../plan/server-options';
import type { Workforce } from '../tasks/workforce';
import { Connections } from '../http/server/connections';

const FLUSH_TIMEOUT = 5000;

export interface Outcome {
  /** False if something was cut, or a plugin failed to close. */
  isClean: boolean;
  /** What a plugin's `onClose` hook threw. */
  error: Error | undefined;
}

/** Closes an app in order: requests and tasks, plugins, providers, logs. It is what `fastify.close()` does. */
export class Shutdown {
  /** Resolves when closing is over, whoever began it. */
  readonly finished: Promise<void>;
  private onFinished!: () => void;
  private readonly runtime: Runtime;
  private readonly connections: Connections;
  private readonly closeFastify: () => Promise<unknown>;
  private starting: Promise<unknown> | undefined = undefined;
  private closing: Promise<Outcome> | undefined = undefined;
  private draining: Promise<void> | undefined = undefined;
  private error: Error | undefined = undefined;
  private stage: 'start-up' | 'onStop' | 'requests' | 'tasks' | 'plugins' | 'providers' =
    'start-up';

  constructor(
    private readonly fastify: FastifyInstance,
    private readonly workforce: Workforce,
    private readonly hooks: SingletonHooks,
  ) {
    this.runtime = workforce.runtime;
    this.finished = new Promise((resolve) => (this.onFinished = resolve));
    this.connections = new Connections(fastify);
    this.closeFastify = fastify.close.bind(fastify);
    // Hooks would not do: one that hangs keeps the rest from ever running.
    fastify.close = ((callback?: (error?: Error) => void) => {
      if (callback) return void this.run().then(({ error }) => callback(error));
      return this.run().then(({ error }) => error && Promise.reject(error));
    }) as FastifyInstance['close'];
  }

  get hasBegun(): boolean {
    return this.closing !== undefined;
  }

  /** Makes closing wait for a step of start-up, so that it misses nothing which that step opens. */
  after<Result>(step: Promise<Result>): Promise<Result> {
    this.starting = step.catch(() => undefined);
    return step;
  }

  /** Call once the plugins are set up. Fastify runs `onClose` hooks in reverse, so this one is first. */
  drainBeforePlugins(): void {
    this.fastify.addHook('onClose', async () => {
      await this.draining;
      await this.runtime.activity.idle();
      this.stage = 'tasks';
      await this.workforce.finish();
      this.stage = 'plugins';
    });
  }

  /** Closes the app, once. It never rejects. */
  run(): Promise<Outcome> {
    return (this.closing ??= this.closeInTime());
  }

  private get log(): Logger {
    return this.runtime.loggers.at(this.runtime.plan.top);
  }

  private async closeInTime(): Promise<Outcome> {
    const { plan, closing } = this.runtime;
    const { drainDelay = 0, shutdownTimeout: timeout = DEFAULTS.shutdownTimeout } = plan.server;
    closing.hasBegun = true;
    void this.workforce.stop();
    if (drainDelay > 0 && this.hasTraffic) await this.keepServing(drainDelay);
    closing.drain();
    const isInTime = await finishesWithin(timeout, this.closeInOrder());
    if (!isInTime) await this.cutWhatIsLeft(timeout);
    const isFlushed = await finishesWithin(FLUSH_TIMEOUT, this.runtime.loggers.close());
    this.onFinished();
    return { isClean: isInTime && isFlushed && !this.error, error: this.error };
  }

  private get hasTraffic(): boolean {
    return this.fastify.server.listening && !this.workforce.isTest;
  }

  /** Gives a load balancer the time to notice that the app is no longer ready. */
  private async keepServing(delay: number): Promise<void> {
    this.log.info(`Serving for the drainDelay of ${delay} ms before closing`);
    this.connections.stopKeepingAlive();
    await sleep(delay);
  }

  private async closeInOrder(): Promise<void> {
    const { container } = this.runtime;
    await this.starting;
    await container.settled();
    this.stage = 'onStop';
    await this.hooks.stop();
    this.stage = 'requests';
    this.draining ??= this.connections.drain();
    await this.closeFastify().catch((err: Error) => {
      this.error = err;
      this.log.error({ err }, 'A plugin failed to close');
    });
    this.stage = 'providers';
    await container.dispose();
  }

  private async cutWhatIsLeft(timeout: number): Promise<void> {
    // The time may have run out before the servers were told to stop accepting.
    if (this.stage === 'onStop') this.draining = this.connections.drain();
    const tasks = this.workforce.tasks.abortAll(
      new Error('The app is closing, and the time is up.'),
    );
    this.log.error(
      {
        waitingFor: this.stage,
        disposing: this.runtime.container.disposing,
        ...(tasks.length > 0 && { tasks }),
        connections: this.connections.cut(),
      },
      `Closing took longer than the shutdownTimeout of ${timeout} ms, so what is left was cut`,
    );
    // This passes over disposers that hang. What is still opening is disposed when it arrives.
    await this.runtime.container.disposeInHaste();
  }
}

function finishesWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    const settle = (isDone: boolean) => (): void => {
      clearTimeout(timer);
      resolve(isDone);
    };
    work.then(settle(true), settle(false));
  });
}
