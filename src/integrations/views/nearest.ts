import type { FastifyReply } from 'fastify';
import { ancestorsOf, exchangeIn, type PlanNode } from '../seam';
import type { Renderer } from './renderer';

/** For each node that a `Views` applies to, its renderers by the name of their reply method. */
const scopes = new WeakMap<PlanNode, Map<string, Renderer>>();

/** A tag is set up before its children, so a self-closing one inside it takes its place. */
export function applyTo(scope: PlanNode, name: string, renderer: Renderer): void {
  scopes.set(scope, (scopes.get(scope) ?? new Map<string, Renderer>()).set(name, renderer));
}

/** The nearest renderer to the code that is answering. With no `name`, any will do. */
export function nearestRenderer(reply: FastifyReply, name?: string): Renderer | undefined {
  const exchange = exchangeIn(reply.request);
  if (!exchange) return undefined;
  const { track: site, phase, layerDepth } = exchange;
  const path = [...ancestorsOf(site.node), site.node];
  // A layer takes the views above it, and those of the route only when there are none.
  const depth = phase === 'layer' ? layerDepth : Infinity;
  const cut = Math.max(depth, site.runtime.plan.top.depth + 1);
  for (const node of [...path.slice(0, cut).reverse(), ...path.slice(cut)]) {
    const here = scopes.get(node);
    const found = name ? here?.get(name) : (here?.get('view') ?? [...(here?.values() ?? [])][0]);
    if (found) return found;
  }
  return undefined;
}
