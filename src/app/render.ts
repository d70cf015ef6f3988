import type { FastifyInstance } from 'fastify';
import { isPort } from '../components/server';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { TagliatelleNode } from '../jsx/element';
import type { MissingPropListener } from '../pipeline/run';
import type { PlanOptions } from '../plan/expand';
import type { Plan } from '../plan/plan';
import { DEFAULTS } from '../plan/server-options';
import { inspect, type Inspection } from './inspect';
import { listenError, type Address } from './listen-error';
import { closingOnSignals, haltIfExiting } from './signals';
import { assemble, type AssembledApp } from './assemble';

/** Starts an app, listens, and gives its Fastify instance. SIGTERM and SIGINT close it gracefully. */
export function render(app: TagliatelleNode): Promise<FastifyInstance> {
  return serve(app, {});
}

export interface ServeOptions extends PlanOptions {
  /** Sees the plan before anything starts, also when it has faults. */
  onPlan?(plan: Plan, inspection: Inspection): void;
  /** Makes the listener that hears of each prop which is read and not supplied. */
  watchProps?(inspection: Inspection): MissingPropListener;
}

/** `render`, with the options that the command line needs. */
export function serve(app: unknown, options: ServeOptions): Promise<FastifyInstance> {
  return closingOnSignals(async (watch) => {
    const inspection = await inspect(app, options);
    options.onPlan?.(inspection.plan, inspection);
    const address = addressOf(inspection.plan);
    await haltIfExiting();
    const assembled = watch(assemble(inspection, 'serving'));
    assembled.runtime.onMissingProp = options.watchProps?.(inspection);
    await assembled.boot();
    await haltIfExiting();
    await listen(assembled, address);
    await assembled.work();
    await haltIfExiting();
    return assembled.fastify;
  });
}

async function listen(
  { fastify, runtime, shutdown }: AssembledApp,
  address: Address,
): Promise<void> {
  try {
    await shutdown.after(fastify.listen({ ...address }));
  } catch (cause) {
    await shutdown.run();
    throw listenError(cause, address, runtime.plan.root);
  }
}

function addressOf({ server, root }: Plan): Address {
  const port = server.port ?? (process.env.PORT || DEFAULTS.port);
  if (isPort(port))
    return { port: Number(port), host: server.host ?? (process.env.HOST || DEFAULTS.host) };
  throw new TagliatelleError({
    code: 'TAG_LISTEN_FAILED',
    summary: `PORT is ${JSON.stringify(port)}, which is not a port.`,
    fix: 'Set it to a number from 0 to 65535.',
    place: root,
  });
}
