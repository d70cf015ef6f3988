import type { Inspection } from '../../app/inspect';
import { lookUp } from '../../container/binding';
import type { Graph } from '../../container/graph';
import { ancestorsOf, isKind, isSharedPlugin } from '../../plan/nodes';
import type { PlanNode, RouteNode } from '../../plan/plan';
import { nameOf, providersOf } from './providers';

/** One thing that a request meets. Reading the body and validating it belong to no tag. */
export interface Stage {
  title: string;
  effect: string;
  node?: PlanNode;
}

const VALIDATED_PARTS = ['params', 'querystring', 'headers', 'body'] as const;

/** What a request to `route` meets, in the order that it runs. It mirrors `http/request/entry` and `pipeline/tracks`. */
export function stagesOf(route: RouteNode, app: Inspection): Stage[] {
  const { graph } = app;
  const above = ancestorsOf(route);
  const firstLayer = above.find((node) => isKind(node, 'middleware', 'interceptor'));
  const countsEarly = (node: PlanNode): boolean =>
    isKind(node, 'limiter') &&
    !node.declaration.key &&
    node.depth < (firstLayer?.depth ?? Infinity);
  const nearest = (kind: 'logger' | 'cors', effect: string): Stage[] => {
    const node = above.findLast((at) => isKind(at, kind));
    return node ? [stage(node, effect)] : [];
  };

  const beforeBody = [
    ...nearest('logger', 'logs the request'),
    ...nearest('cors', 'adds CORS headers'),
  ];
  const afterBody: Stage[] = [];
  let isBeneathStep = false;
  for (const node of above) {
    const steps = stepsAt(node, graph);
    isBeneathStep ||= steps.length > 0;
    if (!countsEarly(node)) afterBody.push(...steps);
    const hooks = pluginsHookedAt(node, above).map((plugin) =>
      stage(plugin, 'runs its hooks, if any'),
    );
    (isBeneathStep ? afterBody : beforeBody).push(...hooks);
  }
  beforeBody.push(...above.filter(countsEarly).map((node) => stage(node, 'may answer 429')));
  return [
    ...beforeBody,
    ...reading(route),
    ...afterBody,
    ...validation(route, app),
    handler(route),
  ];
}

function stage(node: PlanNode, effect: string): Stage {
  return { title: node.label, effect, node };
}

function stepsAt(node: PlanNode, graph: Graph): Stage[] {
  const eager = providersOf(node, graph).filter(
    ({ awaited, spec }) => awaited && spec.lifetime === 'request',
  );
  const steps = eager.length > 0 ? [stage(node, `awaits ${eager.map(nameOf).join(', ')}`)] : [];
  if (isKind(node, 'middleware', 'interceptor')) {
    const { kind, provides } = node.declaration;
    const effect = kind === 'middleware' ? 'may halt' : 'wraps the rest';
    steps.push(
      stage(node, provides.length > 0 ? `${effect}, adds ${provides.join(', ')}` : effect),
    );
  }
  if (isKind(node, 'step')) steps.push(stage(node, node.declaration.effect));
  if (isKind(node, 'limiter')) steps.push(stage(node, 'may answer 429'));
  return steps;
}

/** The plugins whose hooks run just beneath `node`: itself, and those that apply to its scope. */
function pluginsHookedAt(node: PlanNode, above: PlanNode[]): PlanNode[] {
  const shared = above
    .flatMap(({ children }) => children.filter(isSharedPlugin))
    .filter((plugin) => (plugin.hooksBeneath ?? plugin.parent) === node);
  return isKind(node, 'plugin') ? [node, ...shared] : shared;
}

function reading({ declaration: { method } }: RouteNode): Stage[] {
  const hasBody = method !== 'GET' && method !== 'HEAD';
  return hasBody ? [{ title: 'Body', effect: 'is read and parsed' }] : [];
}

function validation(route: RouteNode, { graph, schemas }: Inspection): Stage[] {
  const parts = VALIDATED_PARTS.filter((part) => route.declaration.schema?.[part] !== undefined);
  const table = graph.tableOf(route.scope);
  const provided = (schemas.get(route)?.constraints ?? []).filter((type) => lookUp(table, type));
  const using = provided.length > 0 ? `, with ${provided.map(({ name }) => name).join(', ')}` : '';
  const effect = `checks ${parts.join(', ')}${using}`;
  return parts.length > 0 ? [{ title: 'Validation', effect }] : [];
}

function handler(route: RouteNode): Stage {
  return { title: 'Handler', effect: 'answers', node: route };
}
