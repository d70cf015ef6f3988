import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { AppContainer } from '../container/app-container';
import { SingletonHooks } from '../container/singleton-hooks';
import type { Fault } from '../errors/fault';
import { faultsOf, TagliatelleError } from '../errors/tagliatelle-error';
import { Activity } from '../pipeline/activity';
import { Closing } from '../pipeline/closing';
import { corsWarnings } from '../http/cors/warnings';
import { createFastify } from '../http/server/create-fastify';
import { sendError } from '../http/failure/send-error';
import { Exchange, type Site } from '../http/exchange';
import { useOwnInject } from '../http/server/inject';
import { logWhenEnded } from '../http/request/access-log';
import { Loggers, type LoggerPlaces } from '../logging/loggers';
import { mount } from '../http/mount';
import type { Runtime } from '../pipeline/run';
import { settleLateProps } from '../plan/late-props';
import { isKind } from '../plan/nodes';
import type { Plan } from '../plan/plan';
import { Tasks } from '../tasks/tasks';
import { Workforce } from '../tasks/workforce';
import type { Inspection } from './inspect';
import { Shutdown } from './shutdown';

/** An app that has opened nothing yet, and can be closed at any moment from here on. */
export interface AssembledApp {
  fastify: FastifyInstance;
  runtime: Runtime;
  workforce: Workforce;
  shutdown: Shutdown;
  /** Starts the providers and mounts the plan. If that fails, it closes what it had opened. */
  boot(): Promise<AssembledApp>;
  /** Sets the schedules and the queues going. If that fails, it closes the app. */
  work(): Promise<void>;
}

/** An app for `tasks` mounts no route and no plugin. One for a `test` is quiet, and works no job. */
export type Purpose = 'serving' | 'tasks' | 'test';

export function assemble(inspection: Inspection, purpose: Purpose): AssembledApp {
  const { plan, graph, schemas, inputs, faults, warnings } = inspection;
  if (faults.length > 0) throw new TagliatelleError(faults);

  let unrouted: () => Site;
  const { fastify, loggers } = configure(plan, purpose === 'test', (error, request, reply) =>
    refuseUrl(new Exchange(unrouted(), request, reply), error),
  );
  const container = new AppContainer(graph, {
    loggerAt: (scope) => loggers.at(scope.place),
    handle: () => workforce,
  });
  const runtime = { plan, container, loggers, activity: new Activity(), closing: new Closing() };
  const workforce: Workforce = new Workforce(
    runtime,
    new Tasks(runtime, inputs),
    purpose === 'test',
  );
  const hooks = new SingletonHooks(container);
  const shutdown = new Shutdown(fastify, workforce, hooks);
  useOwnInject(fastify);
  for (const warning of warnings) loggers.at(plan.top).warn(warning);

  const getReady = async (): Promise<void> => {
    await container.start();
    if (shutdown.hasBegun) return;
    settleLateProps(plan, (node) => (token) => container.get(node.ownScope, token));
    for (const warning of plan.nodes.filter(({ late }) => late).flatMap(corsWarnings)) {
      loggers.at(plan.top).warn(warning);
    }
    workforce.tasks.assemble();
    if (purpose !== 'tasks') unrouted = await mount(fastify, runtime, schemas);
    fastify.addHook('onListen', () =>
      workforce
        .start()
        .catch((err) => loggers.at(plan.top).error({ err }, 'A worker failed to start')),
    );
    shutdown.drainBeforePlugins();
    await fastify.ready();
    await hooks.ready(() => shutdown.hasBegun);
  };
  const fail = async (error: unknown): Promise<never> => {
    await shutdown.run();
    throw error instanceof TagliatelleError
      ? error
      : new TagliatelleError(faultsOf(error, notReady(error, plan)));
  };
  const app: AssembledApp = {
    fastify,
    runtime,
    workforce,
    shutdown,
    boot: () => shutdown.after(getReady()).then(() => app, fail),
    work: () => workforce.start().catch(fail),
  };
  return app;
}

/** Fastify runs no hook for a URL that its router cannot read. */
function refuseUrl(exchange: Exchange, error: Error): void {
  if (exchange.track.logsRequests) logWhenEnded(exchange);
  sendError(exchange, error);
}

function configure(
  plan: Plan,
  quiet: boolean,
  onUnroutable: (error: Error, request: FastifyRequest, reply: FastifyReply) => void,
): { fastify: FastifyInstance; loggers: Loggers } {
  const { logger, loggerInstance } = plan.server.options ?? {};
  try {
    const fastify = createFastify(plan.server, onUnroutable);
    const own = logger || loggerInstance ? (fastify.log as Logger) : undefined;
    const places: LoggerPlaces = plan.nodes.map((node) => [
      node,
      isKind(node, 'logger') ? node.declaration : undefined,
    ]);
    return { fastify, loggers: new Loggers(places, quiet, own) };
  } catch (cause) {
    throw new TagliatelleError({
      code: 'TAG_INVALID_PROP',
      summary: 'Fastify refused an option of <Server>, or pino one of a <Logger>.',
      fix: 'Mend the cause above.',
      place: plan.root,
      cause,
    });
  }
}

/** Fastify compiles response schemas, and runs plugins' `onReady` hooks, as its last step. */
function notReady(error: unknown, plan: Plan): Fault {
  const { code, message } = Object(error) as { code?: unknown; message?: string };
  const fix = 'Mend the cause above.';
  if (!String(code).startsWith('FST_ERR_SCH_')) {
    return {
      code: 'TAG_PLUGIN_FAILED',
      summary: 'A plugin failed as the server got ready.',
      fix,
      place: plan.root,
    };
  }
  const place = plan.routes.find(({ declaration, url }) =>
    message?.includes(`${declaration.method}: ${url},`),
  );
  return {
    code: 'TAG_INVALID_SCHEMA',
    summary: "A route's schema is not valid.",
    fix,
    place: place ?? plan.root,
  };
}
