import type { FastifyInstance, InjectOptions, LightMyRequestResponse } from 'fastify';
import type { AssembledApp } from '../app/assemble';
import { toRunningApp, type RunningApp } from '../app/start';
import type { Resolve, Token, ValueOf } from '../container/token';
import { heldJobsOf } from '../integrations/queue/held-jobs';
import { resolveAlone, type ResolveOptions } from './resolve';

/** An app that was started for a test. */
export interface TestApp {
  readonly fastify: FastifyInstance;
  /** Sends a request without opening a port. */
  inject(request: InjectOptions | string): Promise<LightMyRequestResponse>;
  /** Runs a task through the layers above it, and gives its result. */
  run: RunningApp['run'];
  /** The jobs that wait in the app's queues, in the order in which they would run. */
  readonly jobs: { name: string; input: unknown }[];
  /** Runs the jobs and those that they add, with no delay or pause. Rejects if one fails for good. */
  drain(): Promise<void>;
  /** Gives a singleton. Where several match, `at` names a route or a task that sees the one you mean. */
  get: Resolve<[options?: { at?: string }]>;
  /** Makes a request-scoped provider with no request, in a scope that is disposed when the app closes. */
  resolve<Key extends Token>(token: Key, options?: ResolveOptions): Promise<ValueOf<Key>>;
  /** The same, with the type stated, as for `get`. */
  resolve<Value>(token: Token<Value>, options?: ResolveOptions): Promise<Value>;
  /** Listens on a free port on loopback, and gives the URL. */
  listen(): Promise<string>;
  close(): Promise<void>;
}

export function toTestApp(app: AssembledApp): TestApp {
  const { fastify } = app;
  const held = heldJobsOf(app.workforce);
  let url: Promise<string> | undefined;
  return {
    ...toRunningApp(app),
    fastify,
    get jobs() {
      return held.list();
    },
    drain: () => held.drain(),
    resolve: (token: Token, options?: ResolveOptions) =>
      resolveAlone(app.runtime, token, options) as Promise<never>,
    inject: async (request) => fastify.inject(request),
    listen: () => (url ??= fastify.listen({ host: '127.0.0.1', port: 0 })),
  };
}
