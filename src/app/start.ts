import type { Resolve } from '../container/token';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { TagliatelleNode } from '../jsx/element';
import type { PlanOptions } from '../plan/expand';
import * as is from '../plan/tags/prop-rules';
import { assemble, type AssembledApp } from './assemble';
import { inspect, type Inspection } from './inspect';
import { singletonsOf } from './lookup';
import { closingOnSignals, haltIfExiting } from './signals';

/** An app whose providers have started, and which has no port. */
export interface RunningApp {
  /** Runs a task through the layers above it. Gives its result once the run's scope is disposed. */
  run<Result = unknown>(
    name: string,
    input?: unknown,
    options?: { signal?: AbortSignal },
  ): Promise<Result>;
  /** Gives a singleton. Where several match, `at` names a route or a task that sees the one you mean. */
  get: Resolve<[options?: { at?: string }]>;
  /** Waits for the tasks that are running, and disposes the providers. */
  close(): Promise<void>;
}

/**
 * Starts the providers of any tree and opens no port, for scripts and workers. With `work` it also
 * runs the schedules and the queues, until it is closed or the process gets SIGTERM or SIGINT.
 */
export async function start(
  app: TagliatelleNode,
  options: { work?: boolean } = {},
): Promise<RunningApp> {
  is.checkProps('start()', options, { work: is.aBoolean });
  return toRunningApp(await startWithoutPort(app, options));
}

/** `start`, with the options that the command line needs. */
export async function startWithoutPort(
  app: unknown,
  { work, ...options }: PlanOptions & { work?: boolean },
): Promise<AssembledApp> {
  const inspected = (): Promise<Inspection> => inspect(app, { ...options, implicitServer: true });
  if (!work) return assemble(await inspected(), 'tasks').boot();
  return closingOnSignals(async (watch) => {
    const inspection = await inspected();
    await haltIfExiting();
    const assembled = await watch(assemble(inspection, 'tasks')).boot();
    await haltIfExiting();
    // A worker may have no socket and no timer of its own to keep it alive.
    const alive = setInterval(() => undefined, 2 ** 30);
    void assembled.shutdown.finished.then(() => clearInterval(alive));
    await assembled.work();
    return assembled;
  });
}

const RUN_RULES = {
  signal: is.rule(
    'an AbortSignal',
    (value) => typeof (value as AbortSignal | null)?.throwIfAborted === 'function',
  ),
};

export function toRunningApp({ fastify, runtime, workforce, shutdown }: AssembledApp): RunningApp {
  const run = async (name: string, input?: unknown, options: object = {}): Promise<unknown> => {
    const { signal } = is.checkProps<{ signal?: AbortSignal }>('run()', options, RUN_RULES);
    const task = workforce.tasks.named(name);
    if (!shutdown.hasBegun) return workforce.tasks.perform(task, input, { signal });
    throw new TagliatelleError({
      code: 'TAG_SCOPE_DISPOSED',
      summary: `The app is closed or closing, so the task "${name}" cannot begin.`,
      fix: 'Await each run before closing the app.',
    });
  };
  return {
    run: run as RunningApp['run'],
    get: singletonsOf(runtime) as RunningApp['get'],
    close: () => fastify.close(),
  };
}
