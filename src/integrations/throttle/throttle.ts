import type { FastifyInstance } from 'fastify';
import {
  ancestorsOf,
  checkProps,
  defineIntegration,
  exchangeIn,
  invalidProp,
  isKind,
  missingPeers,
  siteIn,
  stateOf,
  type Fault,
  type Integration,
  type PlanNode,
  type PluginNode,
} from '../seam';
import { RULES, type ThrottleProps } from './props';
import { slowDown } from './slow-down';
import type { OnSend } from './throttle-internals';

interface Limit {
  /** How many layers a request has passed when it gets to the tag. */
  layersAbove: number;
  onSend: OnSend;
}

const limits = new WeakMap<PlanNode, Limit>();

const integration: Integration<ThrottleProps> = {
  name: 'Throttle',
  standsFor: ['@fastify/throttle'],
  neverRefuses: true,
  isolated: true,
  check(props, { node }) {
    checkProps('<Throttle>', props, RULES);
    return [...missingPeers('Throttle', ['@fastify/throttle']), ...rivals(node)];
  },
  // What is no prop is read from the request.
  readers: ({ bytesPerSecond }) => [{ role: 'bytesPerSecond', use: bytesPerSecond, isOpen: true }],
  prepare(root, _props, { plan, node }) {
    if (plan.nodes.find(isThrottle) === node) throttleRoutes(root);
  },
  async setup(fastify, _props, _config, { node }) {
    const layersAbove = stateOf(fastify).position.site.steps.length;
    limits.set(node, { layersAbove, onSend: await slowDown(fastify, node) });
  },
};

/**
 * Limits how fast each response beneath it is sent. With no children it applies to the enclosing
 * scope. The nearest one wins.
 */
export const Throttle = defineIntegration(integration);

function isThrottle(node: PlanNode): node is PluginNode {
  return isKind(node, 'plugin') && node.declaration.integration === integration;
}

function selfClosingIn(scope: PlanNode | undefined): PlanNode[] {
  return scope?.children.filter((child) => child.selfClosing && isThrottle(child)) ?? [];
}

function rivals(node: PlanNode): Fault[] {
  if (selfClosingIn(node.parent).indexOf(node) < 1) return [];
  return [
    invalidProp(
      'Two <Throttle> tags with no children stand in one scope, so neither is the nearest.',
      'Remove one, or put the routes that each is for inside it.',
    ),
  ];
}

function throttleRoutes(root: FastifyInstance): void {
  const tagsAt = new Map<PlanNode, PlanNode[]>();
  const nearestFirst = (node: PlanNode): PlanNode[] =>
    [...ancestorsOf(node), node].reverse().flatMap((at) => {
      if (!tagsAt.has(at)) tagsAt.set(at, [...selfClosingIn(at), ...[at].filter(isThrottle)]);
      return tagsAt.get(at) ?? [];
    });

  root.addHook('onRoute', (route) => {
    const site = siteIn(route.config);
    const tags = site ? nearestFirst(site.node) : [];
    if (tags.length > 0) route.onSend = [...[route.onSend ?? []].flat(), byNearest(tags)];
  });
}

/** A response from a layer above a tag never got to it, and lacks the props that it may read. */
function byNearest(tags: PlanNode[]): OnSend {
  return async (request, reply, payload) => {
    const exchange = exchangeIn(request);
    if (!exchange || exchange.outlet.inErrorHandler || request.method === 'HEAD') return payload;
    for (const tag of tags) {
      const { layersAbove, onSend } = limits.get(tag) as Limit;
      if (exchange.cursor >= layersAbove) return onSend(request, reply, payload);
    }
    return payload;
  };
}
