import { ancestorsOf, isKind } from '../../plan/nodes';
import type { Plan, PlanNode, PluginNode } from '../../plan/plan';
import { paint } from '../terminal';
import { columns } from './columns';
import { sourceOf } from './names';

export const PLUGIN_NOTE = 'Routes that plugins add are only known once they run.';

export function pluginsIn(plan: Plan): PluginNode[] {
  return plan.nodes.filter((node) => isKind(node, 'plugin'));
}

/** The user's own layers above a node, which may refuse a request. Outermost first. */
export function layersAbove(node: PlanNode): PlanNode[] {
  return ancestorsOf(node).filter((above) => isKind(above, 'middleware', 'interceptor'));
}

export function guardsText(node: PlanNode): string {
  const labels = layersAbove(node).map(({ label }) => label);
  return labels.length > 0 ? labels.join(' > ') : paint('yellow', 'UNGUARDED');
}

/** The lines that say where the plugins stand, if there are any. */
export function pluginNote(plan: Plan): string[] {
  const rows = pluginsIn(plan).map((node) => [
    node.label,
    `under ${node.url || '/'}`,
    paint('dim', sourceOf(node)),
    guardsText(node),
  ]);
  return rows.length > 0
    ? ['', `${PLUGIN_NOTE} The plugins stand here:`, ...columns(rows, '  ')]
    : [];
}
