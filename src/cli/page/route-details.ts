import type { Inspection } from '../../app/inspect';
import type { ProviderScope } from '../../container/provider-spec';
import type { Place } from '../../errors/place';
import type { Endpoint } from '../../plan/plan';
import type { Diagram } from '../reports/diagram';
import { propsOf, recipesOf } from '../reports/props';
import { optionsOf } from '../reports/route-options';
import { stagesOf } from '../reports/stages';
import { markup, type Markup } from './markup';

/** What the side panel shows for each route and task. Those that see the same providers share that part. */
export function routeDetails(app: Inspection, diagram: Diagram): Markup[] {
  const sharedBy = new Map<ProviderScope, string>();
  return [...app.plan.routes, ...app.plan.tasks].flatMap((route) => {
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

function layers(route: Endpoint, app: Inspection, { boxOf }: Diagram): Markup {
  const { title, source, detail } = boxOf(route);
  const items = stagesOf(route, app).map(({ title, effect, node }) => {
    const name = node ? markup`<a href="#${boxOf(node).id}">${title}</a>` : title;
    return markup`<li>${name} <span class="hint">${effect}</span></li>`;
  });
  const options = optionsOf(route).map(
    ({ name, value, from }) =>
      markup`<li><b>${name}</b> ${value} <a href="#${boxOf(from).id}">${from.label}</a></li>`,
  );
  return markup`<h3>${title}</h3><p class="hint">${source}</p><p class="hint">${detail}</p><h2>Layers, in order</h2><ol>${items}</ol>${
    options.length > 0 && markup`<h2>Options</h2><ul>${options}</ul>`
  }`;
}

function props(route: Endpoint, { graph }: Inspection, { boxOf }: Diagram): Markup {
  const link = (place: Place): Markup => markup`<a href="#${boxOf(place).id}">${place.label}</a> `;
  const rows = propsOf(route, graph).map(
    ({ name, scope, from, shadows }) =>
      markup`<tr><th>${name}</th><td class="hint">${scope}</td><td>${from.map(link)}${
        shadows.length > 0 &&
        markup`<div class="shadows">shadows ${shadows.map(({ label }) => label).join(', ')}</div>`
      }</td></tr>`,
  );
  const recipes = recipesOf(route, graph).map(
    ({ name, traits, needs }) =>
      markup`<li><b>${name}</b> <span class="hint">${traits}</span>${needs.length > 0 && ` needs ${needs.join(', ')}`}</li>`,
  );
  return markup`<h2>Props</h2><table>${rows}</table>${
    recipes.length > 0 && markup`<h2>How they are made</h2><ul>${recipes}</ul>`
  }`;
}
