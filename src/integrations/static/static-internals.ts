import type { FastifyInstance, FastifyReply, RouteOptions } from 'fastify';
import { joinUrl, replaceMethod } from '../seam';

// @fastify/static has no option for these. test/integrations/plugin-internals.test.ts pins them.

/** Calls `instead` in place of the not-found handler, if the plugin finds no file for `reply`. */
export function onMiss(reply: FastifyReply, instead: () => void): void {
  reply.callNotFound = () => {
    Reflect.deleteProperty(reply, 'callNotFound');
    // The plugin also gets here after it has sent a folder's list.
    if (!reply.sent) instead();
  };
}

/** Our router takes `/docs` and `/docs/` for one URL, and the plugin may add both. */
export function withoutSlashTwins(scope: FastifyInstance): FastifyInstance {
  if (!scope.initialConfig.routerOptions?.ignoreTrailingSlash) return scope;
  const addRoute = scope.route.bind(scope);
  const seen = new Set<string>();
  replaceMethod(scope, 'route', (options: RouteOptions & { path?: string }) => {
    const url = joinUrl(options.path ?? options.url);
    if (seen.has(url)) return scope;
    seen.add(url);
    return addRoute(options);
  });
  return scope;
}
