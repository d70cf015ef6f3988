import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { AppContainer } from '../container/app-container';
import type { Fault } from '../errors/fault';
import { faultsOf, TagliatelleError } from '../errors/tagliatelle-error';
import { Activity } from '../pipeline/activity';
import { createFastify } from '../http/server/create-fastify';
import { sendError } from '../http/failure/send-error';
import { Exchange, type Site } from '../http/exchange';
import { useOwnInject } from '../http/server/inject';
import { logWhenEnded } from '../http/request/access-log';
import { Loggers, type LoggerPlaces } from '../logging/loggers';
import { mount } from '../http/mount';
import type { Runtime } from '../pipeline/run';
import { isKind } from '../plan/nodes';
import type { Plan } from '../plan/plan';
import type { Inspection } from './inspect';
import { Shutdown } from './shutdown';

export interface StartedApp {
  fastify: FastifyInstance;
  runtime: Runtime;
}

/** An app that has opened nothing yet, and can be closed at any moment from here on. */
export interface AssembledApp extends StartedApp {
  shutdown: Shutdown;
  /** Starts the providers and mounts the plan. If that fails, it closes what it had opened. */
  boot(): Promise<void>;
}

/** Starts the providers and mounts the plan. If that fails, it closes what it had opened. */
export async function start(inspection: Inspection, { quiet = false } = {}): Promise<StartedApp> {
  const app = assemble(inspection, quiet);
  await app.boot();
  return app;
}

export function assemble(inspection: Inspection, quiet: boolean): AssembledApp {
  const { plan, graph, schemas, faults, warnings } = inspection;
  if (faults.length > 0) throw new TagliatelleError(faults);

  let unrouted: () => Site;
  const { fastify, loggers } = configure(plan, quiet, (error, request, reply) =>
    refuseUrl(new Exchange(unrouted(), request, reply), error),
  );
  const container = new AppContainer(graph, { loggerAt: (scope) => loggers.at(scope.place) });
  const runtime = { plan, container, loggers, activity: new Activity() };
  const shutdown = new Shutdown(fastify, runtime);
  useOwnInject(fastify);
  for (const warning of warnings) loggers.at(plan.top).warn(warning);

  const getReady = async (): Promise<void> => {
    await container.start();
    if (shutdown.hasBegun) return;
    unrouted = await mount(fastify, runtime, schemas);
    shutdown.drainBeforePlugins();
    await fastify.ready();
  };
  const boot = (): Promise<void> =>
    shutdown.after(getReady()).catch(async (error: unknown) => {
      await shutdown.run();
      throw error instanceof TagliatelleError
        ? error
        : new TagliatelleError(faultsOf(error, notReady(error, plan)));
    });
  return { fastify, runtime, shutdown, boot };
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
