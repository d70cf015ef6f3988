import type { Inspection } from '../../app/inspect';
import { lookUp, type Binding } from '../../container/binding';
import type { Graph } from '../../container/graph';
import { ancestorsOf, isKind, isSharedPlugin, queueOf } from '../../plan/nodes';
import type { Endpoint, PlanNode, RouteNode, TaskNode } from '../../plan/plan';
import { isLate, latePropsOf } from './late-props';
import { nameOf, providersOf, remadeAt } from './providers';
import { describeQueue } from './tasks';

/** One thing that a run meets. Reading the body and validating it belong to no tag. */
export interface Stage {
  title: string;
  effect: string;
  node?: PlanNode;
}

const VALIDATED_PARTS = ['params', 'querystring', 'headers', 'body'] as const;

/** What a run meets on its way to `endpoint`, in order. It mirrors `pipeline/tracks`. */
export function stagesOf(endpoint: Endpoint, app: Inspection): Stage[] {
  return isKind(endpoint, 'task') ? taskStages(endpoint, app.graph) : requestStages(endpoint, app);
}

function taskStages(task: TaskNode, graph: Graph): Stage[] {
  const queue = queueOf(task);
  const steps = ancestorsOf(task).filter((node) => !isKind(node, 'limiter'));
  const hasSchema = task.declaration.schema !== undefined;
  return [
    ...(queue ? [stage(queue, `keeps its jobs ${describeQueue(queue, graph)}`)] : []),
    ...steps.flatMap((node) => stepsAt(node, graph)),
    ...(hasSchema ? [{ title: 'Validation', effect: 'checks input' }] : []),
    { title: 'Handler', effect: 'gives the result', node: task },
  ];
}

/** It mirrors `http/request/entry` too. */
function requestStages(route: RouteNode, app: Inspection): Stage[] {
  const { graph } = app;
  const above = ancestorsOf(route);
  const firstLayer = above.find((node) => isKind(node, 'middleware', 'interceptor'));
  const countsEarly = (node: PlanNode): boolean =>
    isKind(node, 'limiter') &&
    !node.declaration.key &&
    !isLate(node, 'key') &&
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
    const method = isKind(node, 'config') && node.declaration.method;
    if (method) afterBody.push(stage(node, `holds the tags for ${method} alone`));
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
  return { title: node.label, effect: [effect, ...latePropsOf(node)].join(', '), node };
}

function stepsAt(node: PlanNode, graph: Graph): Stage[] {
  const steps = awaiting(node, providersOf(node, graph));
  if (isKind(node, 'middleware', 'interceptor')) {
    const { kind, provides, rebinds } = node.declaration;
    const remade = remadeAt(node, graph);
    const effects = [
      kind === 'middleware' ? 'may halt' : 'wraps the rest',
      ...listed(
        'adds',
        provides.filter((name) => !rebinds.includes(name)),
      ),
      ...listed('rebinds', rebinds),
      ...listed('makes afresh', remade.map(nameOf)),
    ];
    steps.push(stage(node, effects.join(', ')), ...awaiting(node, remade));
  }
  if (isKind(node, 'step')) steps.push(stage(node, node.declaration.effect));
  if (isKind(node, 'limiter')) steps.push(stage(node, 'may answer 429'));
  return steps;
}

function awaiting(node: PlanNode, bindings: Binding[]): Stage[] {
  const eager = bindings.filter(({ awaited, spec }) => awaited && spec.lifetime === 'request');
  return listed('awaits', eager.map(nameOf)).map((effect) => stage(node, effect));
}

function listed(verb: string, names: readonly string[]): string[] {
  return names.length > 0 ? [`${verb} ${names.join(', ')}`] : [];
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
