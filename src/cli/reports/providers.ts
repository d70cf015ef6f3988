import { format } from '@lukeed/ms';
import type { Binding } from '../../container/binding';
import type { Graph } from '../../container/graph';
import { HOST, type ProviderScope } from '../../container/provider-spec';
import { tokenName, type Token } from '../../container/token';
import { isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';

/** What a tag provides: its providers, or a layer's class and the names in its `provides`. */
export function providersOf(node: PlanNode, graph: Graph): Binding[] {
  return [...new Set([node.ownScope, node.scope])]
    .filter((scope) => scope.place === node)
    .flatMap((scope) => declaredIn(scope, graph));
}

function declaredIn(scope: ProviderScope, graph: Graph): Binding[] {
  const { bindings } = graph.tableOf(scope);
  const isBuiltIn = (binding: Binding): boolean =>
    isDatabaseMap(binding) ||
    binding.original !== undefined ||
    ['ambient', 'collection', 'lazy'].includes(binding.spec.source.kind);
  return bindings.filter((binding) => !isBuiltIn(binding));
}

/** The `dbs` that each `DB` makes, in a scope beneath its own. Its members are shown instead. */
export function isDatabaseMap({ scope }: Binding): boolean {
  const node = scope.place as PlanNode;
  return (
    isKind(node, 'providers') && node.declaration.isDatabase === true && scope !== node.ownScope
  );
}

/** A provider that another is made from. */
export interface Need {
  /** With how it is taken, unless that is as a plain argument: `orders (lazy)`. */
  name: string;
  binding: Binding;
}

/** What `binding` is made from. A `multi` list, or `dbs`, stands for its members. */
export function dependenciesOf({ dependencies, properties, key }: Binding): Need[] {
  const firstProperty = dependencies.length - properties.length;
  const needs = dependencies.flatMap((other, index) => {
    const property = properties[index - firstProperty];
    const ways = [other?.target && 'lazy', property && `property ${String(property)}`];
    return needsFor(other?.target ?? other, ways.filter(Boolean).join(', '));
  });
  const all = [...needsFor(key, 'its key'), ...needs.filter(({ binding }) => binding !== key)];
  const isSame = (a: Need, b: Need): boolean => a.name === b.name && a.binding === b.binding;
  return all.filter((need, index) => all.findIndex((other) => isSame(need, other)) === index);
}

function needsFor(given: Binding | undefined, how: string): Need[] {
  // The app's own handle is an integration's business.
  if (!given || given.spec.tokens.includes(HOST)) return [];
  return membersOf(given).map((binding) => ({
    name: how ? `${nameOf(binding)} (${how})` : nameOf(binding),
    binding,
  }));
}

export function membersOf(binding: Binding): Binding[] {
  const isList = binding.spec.source.kind === 'collection' || isDatabaseMap(binding);
  if (!isList) return [binding];
  return [...new Set(binding.dependencies.flatMap((other) => (other ? membersOf(other) : [])))];
}

/** What there is to say of a provider besides its scope and its needs. */
export function traitsOf(binding: Binding, graph: Graph): string[] {
  const { per, onReady, onStop } = binding.spec;
  const { declaration } = binding.scope.place as PlanNode;
  return [
    'env' in declaration && 'settings checked at start-up',
    per && `at most ${per.max}`,
    per?.idle !== undefined && `idle ${format(per.idle)}`,
    isPrivate(binding.original ?? binding, graph) && 'private',
    onReady && 'onReady',
    onStop && 'onStop',
  ].filter((trait) => typeof trait === 'string');
}

function isPrivate(binding: Binding, graph: Graph): boolean {
  if (!binding.scope.isPrivate) return false;
  const { byToken } = graph.tableOf((binding.scope.place as PlanNode).scope);
  return ![...byToken.values()].flatMap(membersOf).includes(binding);
}

/** What a layer's `rebinds` makes afresh. */
export function remadeAt(node: PlanNode, graph: Graph): Binding[] {
  if (node.scope.place !== node) return [];
  const copies = graph.tableOf(node.scope).bindings.filter(({ original }) => original);
  return copies.filter(({ spec }) => !['collection', 'lazy'].includes(spec.source.kind));
}

export function nameOf({ spec }: Binding): string {
  return tokenName(spec.tokens[0] as Token);
}

/** Its scope as the user would say it. An alias has that of its target. */
export function lifetimeOf(binding: Binding): string {
  // A faulty app's aliases may form a loop.
  const chain = new Set([binding]);
  for (const { spec, dependencies } of chain) {
    if (spec.source.kind === 'ambient') return 'request';
    if (spec.per) return `per ${spec.per.name}`;
    if (spec.source.kind !== 'existing') return spec.lifetime;
    if (dependencies[0]) chain.add(dependencies[0]);
  }
  return binding.spec.lifetime;
}
