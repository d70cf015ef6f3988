import type { ProviderScope } from '../container/provider-spec';
import type { Origin } from '../jsx/origin';
import type { Declaration, PlanNode, PluginNode, QueueNode } from './plan';
import { NO_ROUTE_OPTIONS } from './route-options';

type OfKind<Kind> = Declaration & { kind: Kind };

/** Its depth, URL and scopes are filled in once the tree has its final shape. */
export function createNode(
  declaration: Declaration,
  label: string,
  origin: Origin | undefined,
  parent: PlanNode | undefined,
): PlanNode {
  const scope = undefined as unknown as ProviderScope;
  const node: PlanNode = {
    declaration,
    label,
    origin,
    parent,
    children: [],
    selfClosing: false,
    depth: 0,
    url: '',
    routeOptions: NO_ROUTE_OPTIONS,
    ownScope: scope,
    scope,
  };
  parent?.children.push(node);
  return node;
}

export function isKind<Kind extends Declaration['kind']>(
  node: PlanNode,
  ...kinds: Kind[]
): node is PlanNode<OfKind<Kind>> {
  return kinds.includes(node.declaration.kind as Kind);
}

/** The nodes above `node`, outermost first. */
export function ancestorsOf(node: PlanNode): PlanNode[] {
  const ancestors: PlanNode[] = [];
  for (let at = node.parent; at; at = at.parent) ancestors.push(at);
  return ancestors.reverse();
}

/** For a route that takes multipart bodies, the tag that reads them: the nearest `Uploads`. */
export function uploadsOf(route: PlanNode): PlanNode | undefined {
  if (!isKind(route, 'route') || /^(?:GET|HEAD)$/.test(route.declaration.method)) return undefined;
  return ancestorsOf(route).findLast((at) => isKind(at, 'step') && at.declaration.readsUploads);
}

/** Whether `node` is `ancestor` or stands beneath it. */
export function isWithin(node: PlanNode, ancestor: PlanNode): boolean {
  let at: PlanNode | undefined = node;
  while (at && at.depth > ancestor.depth) at = at.parent;
  return at === ancestor;
}

export function isQueue(node: PlanNode): node is QueueNode {
  return isKind(node, 'providers') && node.declaration.queue !== undefined;
}

/** The nearest queue above a task, which is the one that holds its jobs. */
export function queueOf(task: PlanNode): QueueNode | undefined {
  return ancestorsOf(task).findLast(isQueue);
}

/** `root` and its descendants in source order. It needs no stack, so depth is no limit. */
export function descend(root: PlanNode): PlanNode[] {
  const nodes: PlanNode[] = [];
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    nodes.push(node);
    for (const child of node.children.toReversed()) pending.push(child);
  }
  return nodes;
}

/** A plugin with no children applies to the scope that encloses it. */
export function isSharedPlugin(node: PlanNode): node is PluginNode {
  if (!isKind(node, 'plugin') || !node.selfClosing) return false;
  const { isolated, role } = node.declaration.integration;
  return !isolated && role === undefined;
}

/** The tags that cover `node` and may refuse a request by the user's own rules, outermost first. */
export function guardsOf(node: PlanNode): PlanNode[] {
  return ancestorsOf(node)
    .flatMap((at) => [
      at,
      ...at.children.filter((child) => child !== node && isSharedPlugin(child)),
    ])
    .filter((at) =>
      isKind(at, 'plugin')
        ? !at.declaration.integration.neverRefuses
        : isKind(at, 'middleware', 'interceptor'),
    );
}
