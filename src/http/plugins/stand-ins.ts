import type { FastifyInstance } from 'fastify';
import fastifyPlugin from 'fastify-plugin';
import { ancestorsOf, isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';

/**
 * Our tags register their plugins out of sight, so that they can nest. This tells `context` the
 * names of those that cover `node`, for `dependencies` and `hasPlugin`.
 */
export async function announcePlugins(context: FastifyInstance, node: PlanNode): Promise<void> {
  const covering = [...ancestorsOf(node), node].flatMap((at) => [
    at,
    ...at.children.filter((child) => child.selfClosing),
  ]);
  for (const name of new Set(covering.flatMap(pluginsOf))) {
    if (context.hasPlugin(name)) continue;
    await context.register(fastifyPlugin((_fastify, _options, done) => done(), { name }));
  }
}

function pluginsOf(node: PlanNode): readonly string[] {
  if (isKind(node, 'cors')) return ['@fastify/cors'];
  return (isKind(node, 'plugin') && node.declaration.integration.standsFor) || [];
}
