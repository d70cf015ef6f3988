import {
  checkProps,
  defineIntegration,
  invalidProp,
  isKind,
  missingPeers,
  type Fault,
  type PlanNode,
  type PluginNode,
} from '../seam';
import { templateFaults } from './check';
import { decorateInstance, decorateReplies } from './decorators';
import { applyTo } from './nearest';
import { methodName, RULES, type ViewsProps } from './props';
import { createRenderer } from './renderer';

/**
 * Sets the template engine for `View` and `reply.view` beneath it. With no children it applies to
 * the enclosing scope. The nearest one wins.
 */
export const Views = defineIntegration<ViewsProps>({
  name: 'Views',
  standsFor: ['@fastify/view'],
  neverRefuses: true,
  check(props, { plan, node }) {
    checkProps('<Views>', props, RULES);
    const peers = missingPeers('Views', ['@fastify/view']);
    return [...peers, ...templateFaults(props, plan.roots), ...rivals(node)];
  },
  prepare: decorateReplies,
  async setup(fastify, props, _config, { plan, node }) {
    const renderer = await createRenderer(fastify, props, plan.roots);
    applyTo(node.selfClosing ? (node.parent as PlanNode) : node, methodName(props), renderer);
    decorateInstance(fastify, methodName(props), renderer);
  },
});

function rivals(node: PluginNode): Fault[] {
  const nameOf = ({ declaration }: PluginNode): string =>
    methodName(declaration.props as ViewsProps);
  const isAlike = (other: PlanNode): boolean =>
    other.selfClosing &&
    isKind(other, 'plugin') &&
    other.declaration.integration === node.declaration.integration &&
    nameOf(other) === nameOf(node);
  if (!node.selfClosing || node.parent?.children.find(isAlike) === node) return [];
  return [
    invalidProp(
      'Two <Views> tags with no children stand in one scope, so neither is the nearest.',
      'Put the routes that each is for inside it, or give one a propertyName.',
    ),
  ];
}
