import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { HttpError } from '../errors/http-error';
import type { Runtime } from '../pipeline/run';
import { isKind, isSharedPlugin, uploadsOf } from '../plan/nodes';
import type { PlanNode, RouteNode } from '../plan/plan';
import { DEFAULTS } from '../plan/server-options';
import { routerPattern } from '../plan/url';
import type { CompiledSchema } from '../validation/compile';
import { installBodyParsers } from './request/body/parsers';
import { yieldToPluginParsers } from './request/body/plugin-parsers';
import { leaveUploadsUnread } from './request/body/unread-upload';
import { EarlyRefusals } from './request/early-refusals';
import { entryHook } from './request/entry';
import { handleError, installErrorHandler } from './failure/error-handler';
import { exchangeIn, type Exchange, type Site } from './exchange';
import { RouteMounter } from './routing/mount-route';
import { openExchange } from './request/open-exchange';
import { isNotFoundHandlerTaken, useOwnReplyClass } from './plugins/fastify-internals';
import { guardPluginHooks } from './plugins/guard-hooks';
import { guardPluginRoutes } from './plugins/guard-routes';
import { MissedHooks } from './plugins/missed-hooks';
import { updateState } from './plugins/position';
import { preparePlugin, setUpPlugin } from './plugins/run-plugin';
import { SiblingRoutes } from './plugins/sibling-routes';
import { catchLateSendFailures, LAST_HOOKS } from './response/safe-send';
import { announcePlugins } from './plugins/stand-ins';
import { OwnRoutes } from './routing/own-routes';
import { RouteTable } from './routing/route-table';
import { assembleSites, siteOf, type Sites } from './routing/sites';
import { wrongMethod } from './routing/wrong-method';

/** Mounts a plan on Fastify. Gives the site that serves requests which match no route. */
export async function mount(
  root: FastifyInstance,
  runtime: Runtime,
  schemas: Map<RouteNode, CompiledSchema>,
): Promise<() => Site> {
  const { plan } = runtime;
  const plugins = plan.nodes.filter((node) => isKind(node, 'plugin'));
  // For watchReply to change.
  useOwnReplyClass(root);
  installBodyParsers(root, { maxJsonDepth: plan.server.maxJsonDepth ?? DEFAULTS.maxJsonDepth });

  const sites = await assembleSites(root, runtime);
  const table = new RouteTable(root, sites, plan.top);
  const exchangeOf = (request: FastifyRequest, reply: FastifyReply): Exchange =>
    exchangeIn(request) ?? openExchange(siteOf(request) ?? table.commonSite(), request, reply);
  installErrorHandler(root, exchangeOf);
  const own = new OwnRoutes(root);
  const missed = plugins.length > 0 ? new MissedHooks() : undefined;
  const needsEntry = (node: PlanNode): boolean =>
    isKind(node, 'plugin', 'cors', 'logger', 'limiter') || sites(node).arrivals.length > 0;
  if (plan.nodes.some(needsEntry)) {
    root.addHook('onRequest', entryHook(table, new EarlyRefusals(root, missed)));
  }

  const tree = new TreeMounter(root, sites, new RouteMounter(plan.routes, schemas, table, own));
  const { setNotFoundHandler } = root;
  if (missed) {
    updateState(root, { position: { site: sites(plan.top), hookSite: sites(plan.root) } });
    const siblings = new SiblingRoutes();
    guardPluginRoutes(root, own, table, siblings, missed);
    guardPluginHooks(root, siblings, missed);
    catchLateSendFailures(root);
    yieldToPluginParsers(root, (context) => tree.contexts.has(context));
    for (const node of plugins) await preparePlugin(root, node, runtime);
  }
  await tree.mountBeneath(root, plan.root, isKind(plan.top, 'plugin') ? undefined : plan.top);
  await announcePlugins(root, plan.top);
  root.log = sites(plan.top).logger;

  setUnlessTaken(() =>
    setNotFoundHandler.call(root, { ...LAST_HOOKS }, (request, reply) => {
      const error = wrongMethod(table.routesAt(request.url), reply) ?? new HttpError(404);
      handleError(exchangeOf(request, reply), error);
    }),
  );
  return () => table.commonSite();
}

/** A plugin may have set the not-found handler. */
function setUnlessTaken(set: () => void): void {
  try {
    set();
  } catch (error) {
    if (!isNotFoundHandlerTaken(error)) throw error;
  }
}

/** Only plugins need Fastify contexts, so the rest of the tree is flattened into the nearest. */
class TreeMounter {
  /** Those that may hold the tree's routes, unlike the ones that plugins make for themselves. */
  readonly contexts = new WeakSet<FastifyInstance>();

  constructor(
    root: FastifyInstance,
    private readonly sites: Sites,
    private readonly routes: RouteMounter,
  ) {
    this.contexts.add(root);
  }

  /** Mounts what is beneath `start` in `context`. The shared plugins of `owner` belong there too. */
  async mountBeneath(context: FastifyInstance, start: PlanNode, owner?: PlanNode): Promise<void> {
    const pending = [start];
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (isKind(node, 'route')) {
        const reader = uploadsOf(node);
        if (reader) await this.mountForUploads(context, node, reader);
        else this.routes.mount(context, node, this.sites(node));
      } else if (node !== owner && (isKind(node, 'plugin') || node.children.some(isSharedPlugin))) {
        await this.mountInOwnContext(context, node);
      } else {
        for (const plugin of node.children.filter(isSharedPlugin))
          await setUpPlugin(context, plugin, this.sites);
        for (const child of node.children.toReversed())
          if (!isSharedPlugin(child)) pending.push(child);
      }
    }
  }

  /** A parser belongs to a context, and every other route keeps the one that it has. */
  private async mountForUploads(
    parent: FastifyInstance,
    route: RouteNode,
    reader: PlanNode,
  ): Promise<void> {
    const site = this.sites(route);
    await parent.register(async (context) => {
      leaveUploadsUnread(context, reader, site.runtime.closing);
      this.routes.mount(context, route, site);
    });
  }

  private async mountInOwnContext(parent: FastifyInstance, node: PlanNode): Promise<void> {
    const prefix =
      node.url && (routerPattern(node.url).urls[0] as string).slice(parent.prefix.length);
    const site = this.sites(node);
    const fill = async (context: FastifyInstance): Promise<void> => {
      this.contexts.add(context);
      updateState(context, { position: { site, hookSite: site } });
      if (isKind(node, 'plugin')) await setUpPlugin(context, node, this.sites);
      await this.mountBeneath(context, node, node);
    };
    await parent.register(fill, { prefix });
  }
}
