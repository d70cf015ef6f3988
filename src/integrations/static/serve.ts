import path from 'node:path';
import type { ListFile } from '@fastify/static';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { joinUrl, routerPattern, type IntegrationContext } from '../seam';
import { createFileServer, type FileServer, type PluginOptions } from './file-server';
import type { StaticProps } from './props';
import { resolveRoots } from './roots';
import { pageMatcher, pageOf } from './spa';
import { onMiss, withoutSlashTwins } from './static-internals';

type Handler = (request: FastifyRequest, reply: FastifyReply) => unknown;

/** Adds the routes of one `Static` to `scope`, a context that nothing else uses. */
export async function serveFiles(
  scope: FastifyInstance,
  props: StaticProps,
  { plan, node }: IntegrationContext,
): Promise<FileServer> {
  const { root = [], spa, ...given } = props;
  const roots = resolveRoots(root, plan.roots);
  const page = pageOf(props);
  const isPage = spa && pageMatcher(props, joinUrl(node.url, props.prefix ?? ''), plan);
  const prefix = routerPattern(joinUrl(props.prefix ?? '')).urls[0] as string;

  const fallBack = (request: FastifyRequest, reply: FastifyReply): void => {
    if (page) reply.header('vary', [reply.getHeader('vary') ?? [], 'Accept'].flat().join(', '));
    if (page && isPage && isPage(request)) server.send(reply, page);
    else reply.callNotFound();
  };
  scope.addHook('onRoute', (route) => {
    const handler = route.handler as Handler;
    route.handler = async (request, reply) => {
      onMiss(reply, () => fallBack(request, reply));
      dropImpossibleFormat(request, props.list);
      await handler(request, reply);
      // Or Fastify would send an empty body while the fallback is still at work.
      return reply;
    };
  });

  const server = await createFileServer(withoutSlashTwins(scope), roots, {
    ...given,
    prefix: props.prefixAvoidTrailingSlash ? props.prefix : `${prefix.replace(/\/$/, '')}/`,
    list: withFullLinks(props.list, scope.prefix),
    setHeaders: page ? revalidating(page, roots, props.setHeaders) : props.setHeaders,
  });
  return server;
}

/** A cached page would name assets that the next release no longer has. */
function revalidating(
  page: string,
  roots: string[],
  setHeaders: PluginOptions['setHeaders'],
): PluginOptions['setHeaders'] {
  const pages = roots.map((root) => path.join(root, page));
  return (reply, file, stat) => {
    if (pages.includes(file.replace(/\.(?:br|gz|deflate)$/, '')))
      reply.header('cache-control', 'no-cache');
    return setHeaders?.(reply, file, stat);
  };
}

/** The plugin's links leave out the prefix of the tags above. */
function withFullLinks(list: StaticProps['list'], above: string): StaticProps['list'] {
  if (typeof list !== 'object') return list;
  const link = (entries: ListFile[]): ListFile[] =>
    entries.map((entry) => ({ ...entry, href: above + entry.href }));
  const linking = <Result>(render?: (dirs: ListFile[], files: ListFile[]) => Result) =>
    render && ((dirs: ListFile[], files: ListFile[]) => render(link(dirs), link(files)));
  const renderers = { render: linking(list.render), renderJson: linking(list.renderJson) };
  return { ...list, ...renderers } as StaticProps['list'];
}

/** The plugin answers `?format=html` with a 500 when a list has no `render`. */
function dropImpossibleFormat(request: FastifyRequest, list: StaticProps['list']): void {
  if (!list || (list !== true && list.render)) return;
  const query = request.query as { format?: unknown };
  if (query.format === 'html') delete query.format;
}
