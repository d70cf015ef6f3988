import type { Binding } from '../../container/binding';
import type { Graph } from '../../container/graph';
import type { ProviderScope } from '../../container/provider-spec';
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

/** The providers that `binding` is made from. A `multi` list, or `dbs`, stands for its members. */
export function dependenciesOf(binding: Binding): Binding[] {
  return [...new Set(binding.dependencies.flatMap((other) => (other ? membersOf(other) : [])))];
}

export function membersOf(binding: Binding): Binding[] {
  const isList = binding.spec.source.kind === 'collection' || isDatabaseMap(binding);
  return isList ? dependenciesOf(binding) : [binding];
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
    if (spec.source.kind !== 'existing') return spec.lifetime;
    if (dependencies[0]) chain.add(dependencies[0]);
  }
  return binding.spec.lifetime;
}
