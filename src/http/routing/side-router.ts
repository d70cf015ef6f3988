import type { FastifyInstance } from 'fastify';
import createRouter from 'find-my-way';
import { forgetRouteList } from './find-my-way-internals';

export type SideRouter = Pick<createRouter.Instance<createRouter.HTTPVersion.V1>, 'find'>;

/**
 * A router that matches as the app's does, and gives a route's entry as its `store`. Fastify has
 * accepted these routes, so two that are alike differ in a constraint, and the first counts.
 */
export function sideRouter(
  fastify: FastifyInstance,
  entries: Iterable<{ method: string; url: string }>,
): SideRouter {
  const options = Object.entries(fastify.initialConfig.routerOptions ?? {});
  // The flags and limits decide what matches. The callbacks would answer requests.
  const flags = options.filter(([, value]) => Object(value) !== value);
  const router = createRouter(Object.fromEntries(flags));
  const seen = new Set<string>();
  for (const entry of entries) {
    const key = `${entry.method} ${entry.url}`;
    if (seen.has(key)) continue;
    seen.add(key);
    router.on(entry.method as createRouter.HTTPMethod, entry.url, () => undefined, entry);
    forgetRouteList(router);
  }
  return router;
}
