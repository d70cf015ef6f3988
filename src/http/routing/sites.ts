import type { FastifyInstance } from 'fastify';
import { Vantage } from '../../container/vantage';
import { isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import { CorsPolicy } from '../cors/policy';
import type { Runtime, Site, Step } from '../exchange';
import { createCounters, type Counter } from '../rate-limit/counter';
import { contextStep } from '../../pipeline/request-context';
import { eagerStep } from '../../pipeline/steps/eager';
import { InterceptorStep } from '../../pipeline/steps/interceptor';
import { Layer } from '../../pipeline/steps/layer';
import { LimiterStep } from '../rate-limit/step';
import { MiddlewareStep } from '../../pipeline/steps/middleware';

export type Sites = (node: PlanNode) => Site;

/** The key of a route's site in its Fastify `config`. */
export const SITE = Symbol('site');

export function siteIn(config: unknown): Site | undefined {
  return (config as { [SITE]?: Site } | undefined)?.[SITE];
}

/** Works out what a request meets at each node. Steps are made once, and shared by all beneath. */
export async function assembleSites(fastify: FastifyInstance, runtime: Runtime): Promise<Sites> {
  const { plan, loggers, container } = runtime;
  const counters = await createCounters(fastify, plan, container);
  const sites = new Map<PlanNode | undefined, Site>();

  for (const node of plan.nodes) {
    const above = sites.get(node.parent);
    const steps = above?.steps ?? [];
    const own = stepsOf(node, steps, runtime, counters);
    sites.set(node, {
      runtime,
      node,
      steps: own.length > 0 ? [...steps, ...own] : steps,
      logger: loggers.at(node),
      logsRequests: isKind(node, 'logger') || (above?.logsRequests ?? false),
      cors: isKind(node, 'cors') ? new CorsPolicy(fastify, node.declaration.options) : above?.cors,
    });
  }
  return (node) => sites.get(node) as Site;
}

function stepsOf(
  node: PlanNode,
  above: readonly Step[],
  runtime: Runtime,
  counters: Map<PlanNode, Counter>,
): Step[] {
  const { container } = runtime;
  const steps: Step[] = [];
  const index = (): number => above.length + steps.length;
  const vantage = (): Vantage => new Vantage(container, node.ownScope, node.depth);

  if (node.ownScope.place === node) {
    const { bindings } = container.graph.tableOf(node.ownScope);
    const eager = bindings.filter(({ awaited, spec }) => awaited && spec.lifetime === 'request');
    if (eager.length > 0) steps.push(eagerStep(index(), eager, vantage()));
  }
  if (isKind(node, 'middleware'))
    steps.push(new MiddlewareStep(index(), new Layer(node, container)));
  if (isKind(node, 'interceptor'))
    steps.push(new InterceptorStep(index(), new Layer(node, container)));
  if (isKind(node, 'context')) steps.push(contextStep(index(), vantage()));
  if (isKind(node, 'limiter')) {
    const isLayer = (step: Step): boolean =>
      step instanceof MiddlewareStep || step instanceof InterceptorStep;
    const counter = counters.get(node) as Counter;
    steps.push(new LimiterStep(index(), node, counter, runtime, above.some(isLayer)));
  }
  return steps;
}
