import {
  lookUp,
  tableWith,
  visibleTokens,
  type Binding,
  type ScopeTable,
} from '../../container/binding';
import type { Graph } from '../../container/graph';
import { REQUEST_PROPS } from '../../container/provider-spec';
import type { Place } from '../../errors/place';
import { isKind } from '../../plan/nodes';
import type { Endpoint } from '../../plan/plan';
import { layersAbove } from './plugins';
import { dependenciesOf, isDatabaseMap, lifetimeOf, membersOf } from './providers';
import { nameOf, traitsOf } from './providers';

/** A prop that the tree gives a handler. */
export interface Prop {
  name: string;
  scope: string;
  /** The tag that it comes from, or for a `multi` list, each member's. */
  from: Place[];
  /** The tags further out that provide the same name, nearest first. */
  shadows: Place[];
}

/** The props that the tags above a route or a task give its handler, outermost first. */
export function propsOf(route: Endpoint, graph: Graph): Prop[] {
  const table = graph.tableOf(route.scope);
  return [...visibleTokens(table)]
    .filter((token): token is string => typeof token === 'string' && token !== 'request')
    .map((name) => ({ name, binding: lookUp(table, name) as Binding }))
    .filter(({ binding }) => !isDatabaseMap(binding))
    .sort((a, b) => a.binding.scope.depth - b.binding.scope.depth || (a.name < b.name ? -1 : 1))
    .map(({ name, binding }) => describe(name, binding, table));
}

/** Names the props that no tag supplies. */
export function builtInNote(endpoint: Endpoint, graph: Graph): string {
  const isTask = isKind(endpoint, 'task');
  const own = isTask ? ['input', 'task', 'container'] : REQUEST_PROPS;
  const table = graph.tableOf(endpoint.scope);
  const rawBody = !isTask && endpoint.routeOptions.rawBody ? ['rawBody'] : [];
  const names = [...own, 'signal', ...rawBody].filter(
    (name) => name === 'request' || !lookUp(table, name),
  );
  return `Every ${isTask ? 'run' : 'request'} also has ${names.join(', ')}.`;
}

/** How one provider is made. */
export interface Recipe {
  name: string;
  traits: string;
  needs: string[];
}

/** The providers behind an endpoint's props and layers, where there is more to say than a scope. */
export function recipesOf(endpoint: Endpoint, graph: Graph): Recipe[] {
  const table = graph.tableOf(endpoint.scope);
  const visible = [...visibleTokens(table)].map((token) => lookUp(table, token) as Binding);
  const reached = new Set(visible.flatMap(membersOf));
  for (const binding of reached)
    for (const need of dependenciesOf(binding)) reached.add(need.binding);
  const layers = layersAbove(endpoint);
  const remakerOf = ({ original, depth }: Binding): string[] =>
    layers
      .filter((layer) => original && layer.depth + 1 === depth)
      .map(({ label }) => `made afresh beneath ${label}`);
  return [...reached]
    .sort((a, b) => a.scope.depth - b.scope.depth)
    .flatMap((binding) => {
      const traits = [...traitsOf(binding, graph), ...remakerOf(binding)];
      const needs = dependenciesOf(binding).map(({ name }) => name);
      if (traits.length + needs.length === 0) return [];
      return { name: nameOf(binding), traits: [lifetimeOf(binding), ...traits].join(', '), needs };
    });
}

function describe(name: string, binding: Binding, table: ScopeTable): Prop {
  const members = membersOf(binding);
  const from = [...new Set(members.map(({ scope }) => scope.place))];
  const shadows = providersAbove(name, table)
    // Every `Logger` replaces the default log, which is not worth a mention.
    .filter(({ spec, scope }) => spec.source.kind !== 'ambient' || scope.parent !== undefined)
    .map(({ scope }) => scope.place)
    .filter((place) => !from.includes(place));
  return { name, scope: [...new Set(members.map(lifetimeOf))].join(', '), from, shadows };
}

function providersAbove(name: string, table: ScopeTable): Binding[] {
  const found: Binding[] = [];
  for (let at = tableWith(table, name); at; at = tableWith(at.parent, name)) {
    found.push(at.byToken.get(name) as Binding);
  }
  return found;
}
