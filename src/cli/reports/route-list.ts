import { displayFile, locationOf, pathOf } from '../../errors/place';
import { METHODS, type Plan, type PlanNode, type RouteNode } from '../../plan/plan';
import { paint } from '../terminal';
import { columns } from './columns';
import { countOf, sourceOf } from './names';
import { guardsText, layersAbove, PLUGIN_NOTE, pluginNote, pluginsIn } from './plugins';
import { queueNameOf, scheduleOf, sortedTasks } from './tasks';

/** By URL and then by method, so that an unguarded route stands beside its guarded neighbours. */
export function sortedRoutes({ routes }: Plan): RouteNode[] {
  const rank = ({ declaration }: RouteNode): number => METHODS.indexOf(declaration.method);
  return routes.toSorted((a, b) => (a.url === b.url ? rank(a) - rank(b) : a.url < b.url ? -1 : 1));
}

export function routeTable(plan: Plan): string {
  const heading = ['METHOD', 'URL', 'FILE', 'GUARDS'].map((name) => paint('bold', name));
  const rows = sortedRoutes(plan).map((route) => [
    route.declaration.method,
    route.url,
    paint('dim', sourceOf(route)),
    guardsText(route),
  ]);
  const open = plan.routes.filter((route) => layersAbove(route).length === 0);
  const total = `${countOf(rows.length, 'route')}, ${open.length} unguarded.`;
  const table = rows.length > 0 || plan.tasks.length === 0 ? columns([heading, ...rows]) : [];
  return [...table, '', total, ...taskTable(plan), ...pluginNote(plan)].join('\n').trimStart();
}

/** No client reaches a task, so one with no guard is not marked. */
function taskTable(plan: Plan): string[] {
  const heading = ['TASK', 'SCHEDULE', 'QUEUE', 'FILE', 'GUARDS'].map((name) =>
    paint('bold', name),
  );
  const rows = sortedTasks(plan).map((task) => [
    task.declaration.name,
    scheduleOf(task) || '-',
    queueNameOf(task) ?? '-',
    paint('dim', sourceOf(task)),
    layersAbove(task).length > 0 ? guardsText(task) : '-',
  ]);
  return rows.length > 0
    ? ['', ...columns([heading, ...rows]), '', `${countOf(rows.length, 'task')}.`]
    : [];
}

export function routeData(plan: Plan): object {
  const plugins = pluginsIn(plan).map((node) => ({
    name: node.declaration.integration.name,
    prefix: node.url || '/',
    ...positionOf(node),
  }));
  return {
    routes: sortedRoutes(plan).map((route) => ({
      method: route.declaration.method,
      url: route.url,
      ...positionOf(route),
    })),
    tasks: sortedTasks(plan).map((task) => ({
      name: task.declaration.name,
      cron: task.declaration.cron ?? null,
      timezone: task.declaration.timezone ?? null,
      queue: queueNameOf(task) ?? null,
      ...positionOf(task),
    })),
    plugins,
    ...(plugins.length > 0 && { note: PLUGIN_NOTE }),
  };
}

function positionOf(node: PlanNode): object {
  const location = locationOf(node);
  return {
    file: location ? displayFile(location.file) : null,
    line: location?.line ?? null,
    guards: layersAbove(node).map(({ label }) => label),
    path: pathOf(node),
  };
}
