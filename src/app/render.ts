import type { FastifyInstance } from 'fastify';
import { isPort } from '../components/server';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { TagliatelleNode } from '../jsx/element';
import type { PlanOptions } from '../plan/expand';
import type { Plan } from '../plan/plan';
import { DEFAULTS } from '../plan/server-options';
import { inspect } from './inspect';
import { start } from './start';

/** Starts an app, listens, and gives its Fastify instance. SIGTERM and SIGINT close it gracefully. */
export function render(app: TagliatelleNode): Promise<FastifyInstance> {
  return serve(app, {});
}

/** `render`, with the options that the command line needs. */
export async function serve(app: unknown, options: PlanOptions): Promise<FastifyInstance> {
  const inspection = await inspect(app, options);
  const address = addressOf(inspection.plan);
  const { fastify } = await start(inspection);
  try {
    await fastify.listen(address);
  } catch (cause) {
    await fastify.close();
    throw new TagliatelleError({
      code: 'TAG_LISTEN_FAILED',
      summary: `The server cannot listen on ${address.host}:${address.port}.`,
      fix: 'Choose another port or host.',
      place: inspection.plan.root,
      cause,
    });
  }
  return fastify;
}

function addressOf({ server, root }: Plan): { port: number; host: string } {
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
