import type { Inspection } from '../../app/inspect';
import type { ProviderScope } from '../../container/provider-spec';
import type { Place } from '../../errors/place';
import type { RouteNode } from '../../plan/plan';
import type { Diagram } from '../reports/diagram';
import { propsOf } from '../reports/props';
import { stagesOf } from '../reports/stages';
import { markup, type Markup } from './markup';

/** What the side panel shows for each route. Routes that see the same providers share that part. */
export function routeDetails(app: Inspection, diagram: Diagram): Markup[] {
  const sharedBy = new Map<ProviderScope, string>();
  return app.plan.routes.flatMap((route) => {
    const { id } = diagram.boxOf(route);
    const isFirst = !sharedBy.has(route.scope);
    if (isFirst) sharedBy.set(route.scope, id);
    return [
      markup`<template id="layers-${id}" data-props="props-${sharedBy.get(route.scope)}">${layers(route, app, diagram)}</template>\n`,
      ...(isFirst
        ? [markup`<template id="props-${id}">${props(route, app, diagram)}</template>\n`]
        : []),
    ];
  });
}

function layers(route: RouteNode, app: Inspection, { boxOf }: Diagram): Markup {
  const { title, source } = boxOf(route);
  const items = stagesOf(route, app).map(({ title, effect, node }) => {
    const name = node ? markup`<a href="#${boxOf(node).id}">${title}</a>` : title;
    return markup`<li>${name} <span class="hint">${effect}</span></li>`;
  });
  return markup`<h3>${title}</h3><p class="hint">${source}</p><h2>Layers, in order</h2><ol>${items}</ol>`;
}

function props(route: RouteNode, { graph }: Inspection, { boxOf }: Diagram): Markup {
  const link = (place: Place): Markup => markup`<a href="#${boxOf(place).id}">${place.label}</a> `;
  const rows = propsOf(route, graph).map(
    ({ name, scope, from, shadows }) =>
      markup`<tr><th>${name}</th><td class="hint">${scope}</td><td>${from.map(link)}${
        shadows.length > 0 &&
        markup`<div class="shadows">shadows ${shadows.map(({ label }) => label).join(', ')}</div>`
      }</td></tr>`,
  );
  return markup`<h2>Props</h2><table>${rows}</table>`;
}
