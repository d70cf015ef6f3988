import type { FastifyInstance } from 'fastify';
import { joinUrl, routerPattern, shapesOf, type IntegrationContext } from '../seam';
import type { FileServer } from './file-server';
import type { StaticProps } from './props';

/**
 * Serves the root folder itself. The router drops the slash from `/assets/`, which then does not
 * match the plugin's `/assets/*`.
 */
export function addPrefixRoute(
  scope: FastifyInstance,
  server: FileServer,
  props: StaticProps,
  { plan, node }: IntegrationContext,
): void {
  const { prefix = '', serve, wildcard, redirect, constraints, logLevel, schemaHide } = props;
  const url = joinUrl(node.url, prefix);
  if (url === '' || serve === false || wildcard === false) return;
  if (props.prefixAvoidTrailingSlash && joinUrl(prefix) !== '' && !prefix.endsWith('/')) return;
  const [shape] = shapesOf(url);
  const isTaken = plan.routes.some(
    (route) =>
      ['GET', 'HEAD'].includes(route.declaration.method) &&
      shapesOf(route.url).includes(shape as string),
  );
  if (isTaken) return;

  scope.route({
    method: ['GET', 'HEAD'],
    url: (routerPattern(url).urls[0] as string).slice(scope.prefix.length),
    constraints,
    logLevel,
    schema: { hide: schemaHide ?? true } as object,
    handler(request, reply) {
      const [pathname = '', query = ''] = request.url.split(/(\?.*)/s);
      // A location that began with two slashes would name another host.
      const withSlash = `${pathname.replace(/^[/\\]*/, '/')}/${query}`;
      if (redirect && !pathname.endsWith('/')) reply.redirect(withSlash, 301);
      else server.send(reply, '/');
    },
  });
}
