import type { Run, Sink } from '../../pipeline/run';
import { walk } from '../../pipeline/walk';

/** A walk that has stopped to let a plugin work. With no `interceptor`, its outcome is the client's. */
interface Pause {
  readonly interceptor: Sink | undefined;
}

const NOT_STARTED: Pause = { interceptor: undefined };

/**
 * A request's walk, which a plugin beneath some layers needs to take in stages: as far as the
 * plugin, and on from there once Fastify has run its hooks.
 */
export class Passage {
  private pause: Pause | undefined = NOT_STARTED;
  /** The index at which the walk has to pause, and what it calls then. */
  private limit = -1;
  private resume: (() => void) | undefined = undefined;
  private client: Sink | undefined = undefined;
  /** A plugin's handler that has not settled. */
  private pluginWork: Promise<unknown> | undefined = undefined;

  constructor(private readonly run: Run) {}

  get isPaused(): boolean {
    return this.pause !== undefined;
  }

  /**
   * Starts the walk, or takes it up again. With a `limit` it pauses at that step and calls `resume`.
   * If a layer halts, `resume` is never called.
   */
  proceed(client: Sink, limit = -1, resume?: () => void): void {
    const { run, pause } = this;
    // The client left while a plugin was at work, and the request has been wound up.
    if (pause === undefined || run.disposed) return;
    this.pause = undefined;
    this.client = client;
    this.limit = limit;
    this.resume = resume;
    if (pause.interceptor === undefined) run.hold();
    walk(run, run.cursor, pause.interceptor ?? client);
  }

  /** Takes the walk to its end. `watch` wraps the sink that is going to get the outcome. */
  finish(client: Sink, watch: (sink: Sink) => Sink): void {
    const interceptor = this.pause?.interceptor;
    if (interceptor) this.pause = { interceptor: watch(interceptor) };
    this.proceed(interceptor ? client : watch(client));
  }

  /** Pauses the walk, if `index` is as far as it may go. */
  pausesAt(index: number, sink: Sink): boolean {
    if (index !== this.limit) return false;
    this.handToPlugin(sink);
    return true;
  }

  /** Ends a pause beneath an interceptor, and gives that interceptor to tell why. */
  takeInterceptor(): Sink | undefined {
    const interceptor = this.pause?.interceptor;
    if (interceptor) this.pause = undefined;
    return interceptor;
  }

  /** Keeps an interceptor above waiting, even past the response's end. `work` must not reject. */
  waitFor(work: Promise<unknown>): void {
    this.pluginWork = work;
  }

  private handToPlugin(sink: Sink): void {
    const { run, resume } = this;
    if (!resume) {
      // Fastify runs a plugin's hooks once, and a second attempt must not get past them unchecked.
      return sink.fail(run, new Error('next() cannot run a plugin beneath it a second time.'));
    }
    const isClients = sink === this.client;
    this.resume = undefined;
    run.leave();
    this.pause = isClients ? NOT_STARTED : { interceptor: sink };
    if (!isClients) this.reportPluginResponse(sink);
    try {
      resume();
    } finally {
      if (isClients) run.release();
    }
  }

  /** If the plugin answers by itself, the interceptor that is waiting has to hear of it. */
  private reportPluginResponse(interceptor: Sink): void {
    const { run, pause } = this;
    const report = (): void => {
      if (this.pause !== pause) return;
      this.pause = undefined;
      run.outlet.claim();
      interceptor.sent(run);
    };
    run.outlet.whenEnded(() => {
      if (this.pluginWork) void this.pluginWork.then(report);
      else report();
    });
  }
}
