import type { FastifyInstance } from 'fastify';
import createRouter from 'find-my-way';

export type SideRouter = Pick<createRouter.Instance<createRouter.HTTPVersion.V1>, 'find'>;

/** A router that matches as the app's does, and gives a route's entry as its `store`. */
export function sideRouter(
  fastify: FastifyInstance,
  entries: Iterable<{ method: string; url: string }>,
): SideRouter {
  const options = Object.entries(fastify.initialConfig.routerOptions ?? {});
  // The flags and limits decide what matches. The callbacks would answer requests.
  const flags = options.filter(([, value]) => Object(value) !== value);
  const router = createRouter(Object.fromEntries(flags));
  for (const entry of entries) {
    try {
      router.on(entry.method as createRouter.HTTPMethod, entry.url, () => undefined, entry);
    } catch {
      // Fastify took it, so it differs from an earlier route in a constraint only.
    }
  }
  return router;
}
