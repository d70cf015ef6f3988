import type { Fault } from '../errors/fault';
import { faultsOf } from '../errors/tagliatelle-error';
import { isKind } from './nodes';
import type { Plan, PluginNode } from './plan';
import { componentFailed } from './tree-faults';

/** What the integrations' own checks find. The paths that they claim are noted for this `plan` object. */
export function pluginFaults(plan: Plan): Fault[] {
  return plan.nodes.flatMap((node) => (isKind(node, 'plugin') ? faultsAt(node, plan) : []));
}

/** The same before any provider has started, leaving out what an `injected()` prop could change. */
export function earlyPluginFaults(plan: Plan): Fault[] {
  const waiting = plan.nodes.filter(
    (node): node is PluginNode => isKind(node, 'plugin') && !!node.late,
  );
  if (waiting.length === 0) return pluginFaults(plan);
  const nodes = plan.nodes.filter((node) => !waiting.includes(node as PluginNode));
  const certain = waiting.flatMap((node) => {
    const late = node.late?.injected.map(({ prop }) => prop);
    return faultsAt(node, { ...plan }).filter(
      ({ code, prop }) =>
        code === 'TAG_MISSING_PEER' || (prop !== undefined && !late?.includes(prop)),
    );
  });
  return [...pluginFaults({ ...plan, nodes }), ...certain];
}

function faultsAt(node: PluginNode, plan: Plan): Fault[] {
  const { integration, props } = node.declaration;
  try {
    const found = integration.check?.(props, { plan, node }) ?? [];
    return found.map((fault) => ({ place: node, ...fault }));
  } catch (error) {
    return faultsOf(error, componentFailed(`<${integration.name}>`, node));
  }
}
