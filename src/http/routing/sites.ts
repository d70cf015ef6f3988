import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Runtime } from '../../pipeline/run';
import { trackTo } from '../../pipeline/tracks';
import { isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import { CorsPolicy } from '../cors/policy';
import type { Site } from '../exchange';
import { contextOf } from '../plugins/fastify-internals';
import { limiterSteps } from '../rate-limit/step';
import { arrivalsAt } from '../request/arrival';

export type Sites = (node: PlanNode) => Site;

/** The key of a route's site in its Fastify `config`. */
export const SITE = Symbol('site');

export function siteIn(config: unknown): Site | undefined {
  return (config as { [SITE]?: Site } | undefined)?.[SITE];
}

/** The site of the route that Fastify chose for `request`. */
export function siteOf(request: FastifyRequest): Site | undefined {
  return siteIn(contextOf(request).config);
}

/** Works out what a request meets at each node. */
export async function assembleSites(fastify: FastifyInstance, runtime: Runtime): Promise<Sites> {
  const limiters = await limiterSteps(fastify, runtime);
  const sites = new Map<PlanNode | undefined, Site>();
  for (const node of runtime.plan.nodes) {
    const above = sites.get(node.parent);
    const track = trackTo(node, above, runtime, limiters.get(node));
    const isAsAbove = track.steps === above?.steps && node.routeOptions === above.node.routeOptions;
    sites.set(node, {
      runtime,
      node,
      steps: track.steps,
      logger: track.logger,
      responses: undefined,
      arrivals: isAsAbove ? above.arrivals : arrivalsAt(track),
      logsRequests: isKind(node, 'logger') || (above?.logsRequests ?? false),
      cors: isKind(node, 'cors') ? new CorsPolicy(fastify, node.declaration.options) : above?.cors,
    });
  }
  return (node) => sites.get(node) as Site;
}
