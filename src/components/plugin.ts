import type { FastifyInstance } from 'fastify';
import type { Integration, RouteConfig } from '../plan/plan';
import * as is from '../plan/tags/prop-rules';
import { treeTag, type Tag, type WithChildren } from '../plan/tags/tree-tag';

/** Sets a plugin up at its tag's position. It may be async. */
export type PluginHandler<Props = object> = (
  fastify: FastifyInstance,
  props: Props,
  config: RouteConfig,
) => unknown;

/** Makes the tag of an integration. `label` gives the detail that messages show in brackets. */
export function defineIntegration<Props extends object>(
  integration: Integration<Props> & { label?(props: Props): string | undefined },
): Tag<Props & WithChildren> {
  return treeTag({
    name: integration.name,
    isLeaf: integration.role === 'endpoint',
    declare: (props) => [
      { kind: 'plugin', integration, props },
      integration.label?.(props as Props),
    ],
  });
}

/**
 * Makes a tag of any Fastify plugin. With children, its hooks cover just those; without, the
 * enclosing scope. Routes that it adds pass through every layer above the tag.
 */
export function createPlugin<Props extends object = object>(
  name: string,
  handler: PluginHandler<Props>,
): Tag<Props & WithChildren> {
  const rules = { name: is.required(is.aName), handler: is.required(is.aFunction) };
  is.checkProps('createPlugin()', { name, handler }, rules);
  return defineIntegration<Props>({
    name,
    setup: (fastify, props, config) => handler(fastify, props, config),
  });
}
