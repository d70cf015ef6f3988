import type { FastifyInstance, FastifyRequest } from 'fastify';
import fastifyPlugin from 'fastify-plugin';
import type { Token } from '../../container/token';
import { Vantage } from '../../container/vantage';
import { faultsOf, TagliatelleError } from '../../errors/tagliatelle-error';
import type { PluginNode, RouteConfig } from '../../plan/plan';
import type { Runtime } from '../../pipeline/run';
import type { HandlerProps } from '../handler-props';
import { exchangeIn } from '../exchange';
import { propsAt } from '../../pipeline/props';
import type { Sites } from '../routing/sites';
import { updateState } from './position';
import { announcePlugins } from './stand-ins';

/** Runs a plugin in `context`, and waits for everything that it registers. */
export async function setUpPlugin(
  context: FastifyInstance,
  node: PluginNode,
  sites: Sites,
): Promise<void> {
  const site = sites(node);
  const { integration, props } = node.declaration;
  const { runtime } = site;
  updateState(context, { position: { site, hookSite: sites(node.hooksBeneath ?? node) } });
  context.log = site.logger;
  await announcePlugins(context, node);
  await run(context, node, (fastify) =>
    integration.setup(fastify, props, configAt(node, runtime), { plan: runtime.plan, node }),
  );
}

export async function preparePlugin(
  root: FastifyInstance,
  node: PluginNode,
  { plan }: Runtime,
): Promise<void> {
  const { integration, props } = node.declaration;
  if (!integration.prepare) return;
  await run(root, node, (fastify) => integration.prepare?.(fastify, props, { plan, node }));
}

async function run(
  context: FastifyInstance,
  node: PluginNode,
  work: (fastify: FastifyInstance) => unknown,
): Promise<void> {
  const plugin = async (fastify: FastifyInstance): Promise<void> => {
    try {
      await work(fastify);
    } catch (error) {
      // Fastify takes a falsy rejection for success.
      throw error || new Error(`It threw ${String(error)}.`);
    }
  };
  try {
    await context.register(
      fastifyPlugin(plugin, { name: `<${node.declaration.integration.name}>` }),
    );
  } catch (error) {
    throw new TagliatelleError(
      faultsOf(error, {
        code: 'TAG_PLUGIN_FAILED',
        summary: `The plugin ${node.label} failed to start.`,
        fix: 'Mend the cause above.',
        place: node,
      }),
    );
  }
}

function configAt(node: PluginNode, { container, loggers }: Runtime): RouteConfig {
  const get = (token: Token): unknown => container.get(node.scope, token);
  const db = container.find(node.scope, 'db');
  return {
    prefix: node.url,
    logLevel: loggers.levelAt(node),
    db: db && !db.needsRequest ? get('db') : undefined,
    get: get as RouteConfig['get'],
  };
}

const vantages = new WeakMap<PluginNode, Vantage>();

/** A request's props as the plugin at `node` sees them: everything that the tags above supply. */
export function propsFor(request: FastifyRequest, node: PluginNode): HandlerProps {
  const exchange = exchangeIn(request);
  if (!exchange) throw new Error(`${node.label} got a request that did not pass through the tree.`);
  const vantage =
    vantages.get(node) ?? new Vantage(exchange.track.runtime.container, node.scope, node.depth);
  vantages.set(node, vantage);
  return propsAt(exchange, vantage) as HandlerProps;
}
