import type { Fault } from '../errors/fault';
import { createBinding, lookUp, type Binding, type ScopeTable } from './binding';
import { ambiguousToken, duplicateProvider, reservedName, unknownExport } from './graph-faults';
import { REQUEST_PROPS, type ProviderScope } from './provider-spec';
import { describeToken, type Token } from './token';

/** Files a scope's providers under their tokens. */
export function createScopeTable(
  scope: ProviderScope,
  parent: ScopeTable | undefined,
  faults: Fault[],
): ScopeTable {
  const own = scope.providers.map((spec) => createBinding(spec, scope));
  const table: ScopeTable = {
    parent,
    byToken: new Map(),
    ambiguous: new Set(),
    bindings: [...own],
  };

  for (const binding of own) {
    for (const token of binding.spec.tokens) {
      const isReserved = typeof token === 'string' && REQUEST_PROPS.includes(token);
      if (isReserved && binding.spec.source.kind !== 'ambient') {
        faults.push(reservedName(binding, token));
      } else if (!file(table, token, binding)) {
        faults.push(duplicateProvider(binding, token));
      }
    }
  }
  fileImplicitTokens(table, own);
  return table;
}

function file(table: ScopeTable, token: Token, binding: Binding): boolean {
  const taken = table.byToken.get(token);
  if (!binding.spec.multi) {
    if (!taken) table.byToken.set(token, binding);
    return !taken;
  }
  if (taken && taken.spec.source.kind !== 'collection') return false;
  (taken ?? addCollection(table, token, binding.scope)).dependencies.push(binding);
  return true;
}

function addCollection(table: ScopeTable, token: Token, scope: ProviderScope): Binding {
  const collection = createCollection(token, scope, lookUp(table.parent, token));
  table.byToken.set(token, collection);
  table.bindings.push(collection);
  return collection;
}

/** Shows `table`'s scope the listed providers of a private one, each under all of its tokens. */
export function addExports(
  table: ScopeTable,
  inner: ScopeTable,
  { place, exports }: ProviderScope,
  faults: Fault[],
): void {
  const listed = exports?.tokens ?? [];
  for (const token of listed) {
    if (!inner.byToken.has(token)) faults.push(unknownExport(token, inner, place));
    if (inner.ambiguous.has(token)) faults.push({ ...ambiguousToken(token), place });
  }
  const exported = new Set(listed.map((token) => inner.byToken.get(token)));
  for (const [token, binding] of inner.byToken) {
    if (exported.has(binding) && !inner.ambiguous.has(token)) table.byToken.set(token, binding);
  }
}

/** A list for `token`, which carries on from `outer` if that is a list too. */
export function createCollection(token: Token, scope: ProviderScope, outer?: Binding): Binding {
  const label = describeToken(token);
  const collection = createBinding(
    { label, tokens: [token], lifetime: 'transient', source: { kind: 'collection' } },
    scope,
  );
  if (outer?.spec.source.kind === 'collection') collection.dependencies = [...outer.dependencies];
  return collection;
}

function fileImplicitTokens(table: ScopeTable, bindings: Binding[]): void {
  const implicit = new Set<Token>();
  for (const binding of bindings) {
    const token = binding.spec.implicitToken;
    if (token === undefined) continue;
    if (implicit.has(token)) table.ambiguous.add(token);
    if (table.byToken.has(token)) continue;
    implicit.add(token);
    table.byToken.set(token, binding);
  }
}
