import type { ProviderScope, ProviderSpec } from './provider-spec';
import type { Token } from './token';

/** A provider at its position, with its dependencies looked up. */
export interface Binding {
  spec: ProviderSpec;
  readonly scope: ProviderScope;
  /** One for each argument. `undefined` where an optional one is absent. */
  dependencies: (Binding | undefined)[];
  /** Those of `dependencies` that were asked for as optional, and that a task may lack. */
  optional: Set<Binding> | undefined;
  /** The properties that the last of `dependencies` are for. */
  properties: readonly (string | symbol)[];
  /** For a `per` provider: what gives its key. */
  key: Binding | undefined;
  /** For the function that `lazy` injects: what it gives, and whether that leads back here. */
  target: Binding | undefined;
  closesLoop: boolean;
  /** For a copy that `rebinds` made: the provider as it was declared. */
  original: Binding | undefined;
  /** A second attempt of an interceptor above this depth makes it afresh. */
  depth: number;
  /** Whether it exists only within a request, by its own scope or through a dependency. */
  needsRequest: boolean;
  /** Whether making it must be awaited. */
  awaited: boolean;
  /** Whether it gets a `multi` list that holds transients, whose items no owner keeps a note of. */
  takesList: boolean;
  /** A singleton's value, once the container has started. */
  instance: unknown;
  isMade: boolean;
  /** A test's mocker supplied it. */
  isMock: boolean;
}

/** The providers of one scope. */
export interface ScopeTable {
  readonly parent: ScopeTable | undefined;
  readonly byToken: Map<Token, Binding>;
  /** Classes that several providers here share, so that none is known by it. */
  readonly ambiguous: Set<Token>;
  /** Dependencies first, once the graph is checked. */
  bindings: Binding[];
}

export function createBinding(spec: ProviderSpec, scope: ProviderScope): Binding {
  return {
    spec,
    scope,
    dependencies: [],
    optional: undefined,
    properties: [],
    key: undefined,
    target: undefined,
    closesLoop: false,
    original: undefined,
    depth: scope.depth,
    needsRequest: false,
    awaited: false,
    takesList: false,
    instance: undefined,
    isMade: false,
    isMock: false,
  };
}

/** Everything that a binding takes, now or later. */
export function needsOf({ dependencies, key, target }: Binding): Binding[] {
  return [...dependencies, key, target].filter((need) => need !== undefined);
}

/** What has to be there before it. */
export function prerequisitesOf(binding: Binding): Binding[] {
  return binding.closesLoop ? [] : needsOf(binding);
}

/** The nearest table, from `table` upwards, that has a provider of `token`. */
export function tableWith(table: ScopeTable | undefined, token: Token): ScopeTable | undefined {
  let at = table;
  while (at && !at.byToken.has(token)) at = at.parent;
  return at;
}

export function lookUp(table: ScopeTable | undefined, token: Token): Binding | undefined {
  return tableWith(table, token)?.byToken.get(token);
}

/** Every token that has a provider in `table` or above. */
export function visibleTokens(table: ScopeTable | undefined): Set<Token> {
  const tokens = new Set<Token>();
  for (let at = table; at; at = at.parent) for (const token of at.byToken.keys()) tokens.add(token);
  return tokens;
}

/** The dependencies that lead from `binding` to the request-scoped value it needs. */
export function chainToRequest(binding: Binding): Binding[] {
  const chain = new Set([binding]);
  for (let at: Binding | undefined = binding; at;) {
    at = needsOf(at).find((next) => next.needsRequest && !chain.has(next));
    if (at) chain.add(at);
  }
  return [...chain];
}
