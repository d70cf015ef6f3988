import { lookUp, needsOf, tableWith, visibleTokens, type Binding } from './binding';
import type { ScopeTable } from './binding';
import type { Token } from './token';

type Replacements = Map<Binding, Binding>;

/**
 * Gives the table of a layer a copy of each provider above that depends on one of `names`, with
 * the layer's value in place of the old one. The copies shadow the originals for all beneath.
 */
export function rebind(
  table: ScopeTable,
  names: readonly string[],
  depth: number,
  mockOf: (token: Token) => Binding | undefined,
): void {
  const replacements: Replacements = new Map();
  for (const name of names) {
    const input = table.byToken.get(name);
    if (!input) continue;
    for (const hidden of [...hiddenBy(name, table.parent), mockOf(name)]) {
      if (hidden) replacements.set(hidden, input);
    }
  }

  const tokens = [...visibleTokens(table.parent)].filter((token) => !table.byToken.has(token));
  const visible = tokens.map((token) => lookUp(table.parent, token) as Binding);
  const copies = copyDependents(visible, replacements, depth + 1);
  for (const copy of copies) rewire(copy, replacements);
  table.bindings.push(...copies);

  tokens.forEach((token, index) => {
    const replacement = replacements.get(visible[index] as Binding);
    if (!replacement) return;
    table.byToken.set(token, replacement);
    if (tableWith(table.parent, token)?.ambiguous.has(token)) table.ambiguous.add(token);
  });
}

/**
 * What `name` stands for above the layer, and what that was made from under the same name. Another
 * provider that is merely shadowed, such as a second database, is something else and stays.
 */
function hiddenBy(name: string, table: ScopeTable | undefined): Binding[] {
  const holder = tableWith(table, name);
  const binding = holder?.byToken.get(name);
  if (!holder || !binding) return [];
  const outer = hiddenBy(name, holder.parent);
  const derives =
    binding.spec.source.kind === 'input' || needsOf(binding).some((need) => need === outer[0]);
  return derives ? [binding, ...outer] : [binding];
}

/** What a binding takes anew in each run. A `per` provider is kept across runs, so only its key counts. */
function perRunNeeds(binding: Binding): Binding[] {
  if (binding.spec.lifetime === 'singleton' && !binding.spec.gathers) return [];
  return binding.key ? [binding.key] : needsOf(binding);
}

function copyDependents(visible: Binding[], replacements: Replacements, depth: number): Binding[] {
  const reachable = new Set(visible);
  for (const binding of reachable) {
    if (!replacements.has(binding)) for (const need of perRunNeeds(binding)) reachable.add(need);
  }
  const copies: Binding[] = [];
  // `lazy` allows loops, so no one order of visiting would do.
  for (let before = -1; before < copies.length;) {
    before = copies.length;
    for (const binding of reachable) {
      if (replacements.has(binding)) continue;
      if (!perRunNeeds(binding).some((need) => replacements.has(need))) continue;
      const copy = { ...binding, depth, original: binding.original ?? binding };
      replacements.set(binding, copy);
      copies.push(copy);
    }
  }
  return copies;
}

function rewire(copy: Binding, replacements: Replacements): void {
  const swap = (need: Binding | undefined): Binding | undefined =>
    need && (replacements.get(need) ?? need);
  copy.key = swap(copy.key);
  copy.target = swap(copy.target);
  if (!copy.key) copy.dependencies = copy.dependencies.map(swap);
}
