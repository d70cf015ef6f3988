import type { FastifyInstance, FastifyPluginCallback, FastifyPluginOptions } from 'fastify';
import type { Integration, RouteConfig } from '../plan/plan';
import * as is from '../plan/tags/prop-rules';
import { treeTag, type Tag, type WithChildren } from '../plan/tags/tree-tag';
import { asFastifyPlugin } from './plugin-forms';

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
    fixedProps: [],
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
): Tag<Props & WithChildren>;
/** Makes a tag that registers `plugin`, with the tag's props as its options. */
export function createPlugin<Options extends FastifyPluginOptions = object>(
  name: string,
  plugin: FastifyPluginCallback<Options>,
): Tag<Options & WithChildren>;
export function createPlugin(name: string, handler: (...args: never[]) => unknown): Tag<object> {
  const rules = { name: is.required(is.aName), handler: is.required(is.aFunction) };
  is.checkProps('createPlugin()', { name, handler }, rules);
  const plugin = asFastifyPlugin(handler);
  return defineIntegration({
    name,
    isUsers: true,
    setup: (fastify, props, config) =>
      plugin
        ? fastify.register(plugin, { ...props })
        : (handler as PluginHandler)(fastify, props, config),
  });
}
