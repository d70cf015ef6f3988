import type { FastifyInstance, InjectOptions, LightMyRequestResponse } from 'fastify';
import type { AssembledApp } from '../app/assemble';
import { toRunningApp, type RunningApp } from '../app/start';
import type { Resolve } from '../container/token';

/** An app that was started for a test. */
export interface TestApp {
  readonly fastify: FastifyInstance;
  /** Sends a request without opening a port. */
  inject(request: InjectOptions | string): Promise<LightMyRequestResponse>;
  /** Runs a task through the layers above it, and gives its result. */
  run: RunningApp['run'];
  /** Gives a singleton. Where several match, `at` names a route or a task that sees the one you mean. */
  get: Resolve<[options?: { at?: string }]>;
  /** Listens on a free port on loopback, and gives the URL. */
  listen(): Promise<string>;
  close(): Promise<void>;
}

export function toTestApp(app: AssembledApp): TestApp {
  const { fastify } = app;
  let url: Promise<string> | undefined;
  return {
    ...toRunningApp(app),
    fastify,
    inject: async (request) => fastify.inject(request),
    listen: () => (url ??= fastify.listen({ host: '127.0.0.1', port: 0 })),
  };
}
