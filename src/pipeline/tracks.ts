import type { ProviderScope } from '../container/provider-spec';
import { Vantage } from '../container/vantage';
import { isKind } from '../plan/nodes';
import type { PlanNode } from '../plan/plan';
import type { Runtime, Step, Track } from './run';
import type { StepMaker } from './step-tag';
import { eagerStep } from './steps/eager';
import { InterceptorStep } from './steps/interceptor';
import { Layer } from './steps/layer';
import { MiddlewareStep } from './steps/middleware';

/**
 * The track to `node`, given the one to its parent. Steps are made once, and shared by all that is
 * beneath. `extra` is a step that only one way in has.
 */
export function trackTo(
  node: PlanNode,
  above: Track | undefined,
  runtime: Runtime,
  extra?: StepMaker,
): Track {
  let steps: readonly Step[] = above?.steps ?? [];
  const add = (make: StepMaker | undefined, scope: ProviderScope, depth: number): void => {
    if (!make) return;
    const vantage = new Vantage(runtime.container, scope, depth);
    steps = [...steps, make({ index: steps.length, node, vantage, runtime })];
  };
  const { ownScope, scope, depth } = node;
  if (ownScope.place === node) add(awaitedProviders(ownScope, runtime), ownScope, depth);
  add(ownStep(node), ownScope, depth);
  add(extra, ownScope, depth);
  if (scope.place === node && scope.rebinds)
    add(awaitedProviders(scope, runtime), scope, depth + 1);
  return { runtime, node, steps, logger: runtime.loggers.at(node) };
}

function awaitedProviders(scope: ProviderScope, { container }: Runtime): StepMaker | undefined {
  const { bindings } = container.graph.tableOf(scope);
  const eager = bindings.filter(({ awaited, spec }) => awaited && spec.lifetime === 'request');
  return eager.length > 0 ? ({ index, vantage }) => eagerStep(index, eager, vantage) : undefined;
}

function ownStep(node: PlanNode): StepMaker | undefined {
  if (isKind(node, 'step')) return node.declaration.makeStep as StepMaker;
  if (!isKind(node, 'middleware', 'interceptor')) return undefined;
  const Kind = node.declaration.kind === 'middleware' ? MiddlewareStep : InterceptorStep;
  return ({ index, vantage }) => new Kind(index, new Layer(node, vantage));
}
