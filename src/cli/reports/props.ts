import {
  lookUp,
  tableWith,
  visibleTokens,
  type Binding,
  type ScopeTable,
} from '../../container/binding';
import type { Graph } from '../../container/graph';
import type { Place } from '../../errors/place';
import type { RouteNode } from '../../plan/plan';
import { isDatabaseMap, lifetimeOf, membersOf } from './providers';

/** A prop that the tree gives a handler. */
export interface Prop {
  name: string;
  scope: string;
  /** The tag that it comes from, or for a `multi` list, each member's. */
  from: Place[];
  /** The tags further out that provide the same name, nearest first. */
  shadows: Place[];
}

/** The props that the tags above a route give its handler, outermost first. */
export function propsOf(route: RouteNode, graph: Graph): Prop[] {
  const table = graph.tableOf(route.scope);
  return [...visibleTokens(table)]
    .filter((token): token is string => typeof token === 'string' && token !== 'request')
    .map((name) => ({ name, binding: lookUp(table, name) as Binding }))
    .filter(({ binding }) => !isDatabaseMap(binding))
    .sort((a, b) => a.binding.scope.depth - b.binding.scope.depth || (a.name < b.name ? -1 : 1))
    .map(({ name, binding }) => describe(name, binding, table));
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
