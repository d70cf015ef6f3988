import type { Fault } from '../errors/fault';
import { descend, isKind } from './nodes';
import type { PlanNode } from './plan';
import { coversNothing } from './tree-faults';

function isCover(node: PlanNode): boolean {
  if (isKind(node, 'plugin')) return node.declaration.integration.role === 'cover';
  return !isKind(node, 'server', 'group', 'routes', 'config', 'route', 'task');
}

/**
 * Nests the self-closing covers directly under `Server` in source order, with everything else
 * inside the last. Returns that innermost node. Such a tag anywhere else is a fault.
 */
export function arrange(root: PlanNode, faults: Fault[]): PlanNode {
  for (const node of descend(root)) {
    if (node.selfClosing && node.parent !== root && isCover(node)) faults.push(coversNothing(node));
  }

  for (const node of descend(root).reverse()) unwrapEmpty(node);

  const written = root.children.splice(0);
  const rest: PlanNode[] = [];
  let top = root;
  for (const node of written) {
    if (node.selfClosing && isCover(node)) {
      adopt(top, node);
      top = node;
    } else {
      // A cookie parser written before a guard has to run before it.
      if (node.selfClosing && isKind(node, 'plugin')) node.hooksBeneath = top;
      rest.push(node);
    }
  }
  for (const node of rest) adopt(top, node);
  return top;
}

/**
 * A wrapper that got no children may still hold plugins, as `<A><B>{undefined}</B></A>` does.
 * They move out to stand beside it, so that each applies to the enclosing scope, as `<B />` would.
 */
function unwrapEmpty(parent: PlanNode): void {
  for (const node of parent.children.splice(0)) {
    adopt(parent, node);
    const isWrapper = isKind(node, 'group') ? !node.declaration.prefix : isKind(node, 'plugin');
    if (!node.selfClosing || !isWrapper || isCover(node)) continue;
    for (const inner of node.children.splice(0)) adopt(parent, inner);
  }
}

function adopt(parent: PlanNode, child: PlanNode): void {
  child.parent = parent;
  parent.children.push(child);
}
