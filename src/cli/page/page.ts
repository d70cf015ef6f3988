import { createHash } from 'node:crypto';
import type { Inspection } from '../../app/inspect';
import { reportOf } from '../../errors/fault';
import type { RouteNode, TaskNode } from '../../plan/plan';
import { diagramOf, type Box, type Diagram } from '../reports/diagram';
import { countOf } from '../reports/names';
import { layersAbove, PLUGIN_NOTE } from '../reports/plugins';
import { sortedRoutes } from '../reports/route-list';
import { sortedTasks } from '../reports/tasks';
import { Markup, markup } from './markup';
import { routeDetails } from './route-details';
import { SCRIPT } from './script';
import { STYLE } from './style';

// Deeper tags are drawn at this depth, or they would leave the page.
const MAX_INDENT = 24;

/** One page that holds all it needs. Its policy lets it run its own script, and load nothing. */
export function renderPage(app: Inspection, title: string): string {
  const diagram = diagramOf(app);
  const routes = sortedRoutes(app.plan);
  const hash = createHash('sha256').update(SCRIPT).digest('base64');
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
<header><h1>${title}</h1>${summary(app, routes)}</header>
<nav aria-label="Routes">
<input id="filter" type="search" placeholder="Filter by URL, method or “unguarded”" aria-label="Filter the routes">
<div id="routes">${routes.map((route) => routeButton(route, diagram))}${sortedTasks(app.plan).map((task) => taskButton(task, diagram))}</div>
</nav>
<main>
<div class="bar"><h2>Tree</h2><label><input id="focus" type="checkbox" ${diagram.boxes.length > 30 && 'checked'}> Hide what the picked route does not meet</label></div>
<div id="tree"><svg id="arcs" aria-hidden="true"></svg>${diagram.boxes.map(row)}</div>
</main>
<aside>
<section id="details" aria-live="polite"><p class="hint">Pick a route or a task to see its layers and providers.</p></section>
${faultList(app, diagram)}${pluginList(diagram)}
</aside>
${routeDetails(app, diagram)}
<script>${new Markup(SCRIPT)}</script>
</html>
`.text;
}

function summary({ faults, plan }: Inspection, routes: RouteNode[]): Markup {
  const open = routes.filter((route) => layersAbove(route).length === 0).length;
  const state =
    faults.length > 0
      ? markup`<span class="badge bad">${countOf(faults.length, 'fault')}</span>`
      : markup`<span>no faults</span>`;
  return markup`<span>${countOf(routes.length, 'route')}</span><span>${open} unguarded</span>${
    plan.tasks.length > 0 && markup`<span>${countOf(plan.tasks.length, 'task')}</span>`
  }${state}`;
}

function routeButton(route: RouteNode, { boxOf }: Diagram): Markup {
  const { id, faults } = boxOf(route);
  const url = route.url.split(/(?=\/)/).map((segment) => markup`${segment}<wbr>`);
  return markup`<button data-route="${id}" aria-pressed="false"><b>${route.declaration.method}</b> <span class="url">${url}</span> ${
    faults.length > 0 && markup`<span class="badge bad">fault</span> `
  }${layersAbove(route).length === 0 && markup`<span class="badge open">unguarded</span>`}</button>\n`;
}

function taskButton(task: TaskNode, { boxOf }: Diagram): Markup {
  const { id, detail, faults } = boxOf(task);
  return markup`<button data-route="${id}" aria-pressed="false"><b>TASK</b> <span class="url">${task.declaration.name} <small class="hint">${detail}</small></span> ${
    faults.length > 0 && markup`<span class="badge bad">fault</span>`
  }</button>\n`;
}

function row({
  id,
  parent,
  node,
  kind,
  title,
  detail,
  source,
  isEntry,
  needs,
  faults,
}: Box): Markup {
  const depth = Math.min(node.depth + Number(isEntry), MAX_INDENT);
  const links = needs.map(
    ({ name, box }, index) => markup`${index > 0 && ','} <a href="#${box.id}">${name}</a>`,
  );
  const marks = [...new Set(faults.map(({ code }) => code))].map(
    (code) => markup`<span class="badge bad">${code}</span>`,
  );
  const name =
    kind === 'route' || kind === 'task'
      ? markup`<button class="name" data-route="${id}">${title}</button>`
      : markup`<span class="name">${title}</span>`;
  return markup`<div id="${id}" class="row ${kind}${isEntry && ' entry'}${faults.length > 0 && ' faulty'}" data-parent="${parent?.id}" style="--depth:${depth}"><div class="text">${name}${
    detail !== '' && markup`<span class="detail">${detail}</span>`
  }${links.length > 0 && markup`<span class="needs">needs${links}</span>`}${marks}</div><span class="source" title="${source}">${source}</span></div>\n`;
}

function faultList({ faults }: Inspection, { boxOf }: Diagram): Markup | false {
  const items = faults.map((fault) => {
    const { id, title } = boxOf(fault.place);
    return markup`<div class="fault"><a href="#${id}">${title}</a><pre>${reportOf(fault).message}</pre></div>`;
  });
  return (
    items.length > 0 &&
    markup`<section id="faults"><h2>Faults</h2><p class="hint">The app will not start, and this page lacks whatever failed to load.</p>${items}</section>`
  );
}

function pluginList({ boxes }: Diagram): Markup | false {
  const items = boxes
    .filter(({ kind }) => kind === 'plugin')
    .map(
      ({ id, title, node }) =>
        markup`<li><a href="#${id}">${title}</a> under ${node.url || '/'}</li>`,
    );
  return (
    items.length > 0 &&
    markup`<section id="plugins"><h2>Plugins</h2><p class="hint">${PLUGIN_NOTE}</p><ul>${items}</ul></section>`
  );
}
