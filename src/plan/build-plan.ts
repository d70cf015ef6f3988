import { arrange } from './arrange';
import { TreeExpansion, type PlanOptions } from './expand';
import { withoutRestatedRoutes } from './folders/well-known';
import { descend, isKind, isQueue } from './nodes';
import type { Plan, PlanNode } from './plan';
import { earlyPluginFaults } from './plugin-checks';
import { routeFaults, unreadConfigWarnings } from './route-checks';
import { mergeRouteOptions } from './route-options';
import { applySchemaDefaults } from './schema-defaults';
import { assignScopes } from './scopes';
import { duplicateQueues, duplicateTasks } from './task-checks';
import { joinUrl } from './url';

/** Makes the plan of an app. Mistakes do not reject: they are listed in the plan's `faults`. */
export async function buildPlan(app: unknown, options: PlanOptions = {}): Promise<Plan> {
  const expansion = new TreeExpansion(options);
  await expansion.run(app);
  const { root, server, faults, warnings } = expansion;

  const top = arrange(root, faults);
  const all = descend(root);
  all.forEach(position);
  const nodes = withoutRestatedRoutes(all, warnings);
  applySchemaDefaults(nodes);
  const plan: Plan = {
    server,
    root,
    top,
    nodes,
    routes: nodes.filter((node) => isKind(node, 'route')),
    tasks: nodes.filter((node) => isKind(node, 'task')),
    queues: nodes.filter(isQueue),
    scopes: assignScopes(nodes),
    roots: expansion.roots(),
    faults,
    warnings,
  };
  faults.push(...routeFaults(plan), ...duplicateTasks(plan.tasks), ...duplicateQueues(plan.queues));
  warnings.push(...unreadConfigWarnings(nodes));
  faults.push(...earlyPluginFaults(plan));
  return plan;
}

function position(node: PlanNode): void {
  const { declaration, parent } = node;
  if (!parent) return;
  node.depth = parent.depth + 1;
  const own = 'routeOptions' in declaration ? declaration.routeOptions : undefined;
  node.routeOptions = mergeRouteOptions(parent.routeOptions, own);
  if (declaration.kind === 'route') node.url = joinUrl(parent.url, declaration.path) || '/';
  else node.url = 'prefix' in declaration ? joinUrl(parent.url, declaration.prefix) : parent.url;
}
