import type { FastifyInstance } from 'fastify';
import type { Runtime } from '../http/exchange';
import { DEFAULTS } from '../plan/server-options';

/** Makes `close()` wait for the requests at work, then dispose the singletons and flush the logs. */
export function installShutdown(fastify: FastifyInstance, runtime: Runtime): void {
  // Fastify runs these hooks in reverse, so this one comes after the server's and the plugins'.
  fastify.addHook('onClose', async () => {
    await withinTimeout(runtime.activity.idle(), runtime);
    await release(runtime);
  });
}

export async function closeAfterFailedStart(
  fastify: FastifyInstance,
  runtime: Runtime,
): Promise<void> {
  // What is still opening after the time limit is disposed whenever it arrives.
  await withinTimeout(runtime.container.settled(), runtime);
  await fastify.close().catch(() => undefined);
  await release(runtime);
}

async function release({ container, loggers }: Runtime): Promise<void> {
  await container.dispose();
  await loggers.close();
}

function withinTimeout(work: Promise<void>, { plan }: Runtime): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, plan.server.shutdownTimeout ?? DEFAULTS.shutdownTimeout);
    void work.finally(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}
