import { OWNER, type AppContainer, type OwnedContainer } from './app-container';
import { visibleTokens, type Binding } from './binding';
import type { Owner } from './owner';
import type { ProviderScope } from './provider-spec';
import type { Token } from './token';

// Code may look up names that a client chose, so misses are only remembered up to a point.
const MAX_REMEMBERED = 1000;

type Resolver = { resolve(token: Token, context: object): unknown };

// tsyringe makes a map for each resolution unless it is given one. Only a lifecycle that we never
// register would use it.
const NO_CONTEXT = {};

/** The container as one handler or layer sees it. It remembers each lookup for the next request. */
export class Vantage {
  private found: Map<Token, Binding | null> | undefined = undefined;
  private child: OwnedContainer | undefined = undefined;

  constructor(
    readonly app: AppContainer,
    readonly scope: ProviderScope,
    /** Layers above this depth are visible from here. */
    readonly depth: number,
  ) {}

  find(token: Token): Binding | null {
    const known = this.found?.get(token);
    return known === undefined ? this.lookUp(token) : known;
  }

  /** The names that providers above supply as props. */
  names(): string[] {
    const tokens = [...visibleTokens(this.app.graph.tableOf(this.scope))];
    return tokens.filter((token): token is string => isPropName(token));
  }

  /**
   * Resolves a token that `find` has found, from a child of this position's container. The child
   * keeps no instance, since the owner does, so each run borrows it in place of making its own.
   */
  resolveFor(owner: Owner, token: Token): unknown {
    const child = this.child as OwnedContainer;
    child[OWNER] = owner;
    try {
      return (child as Resolver).resolve(token, NO_CONTEXT);
    } finally {
      child[OWNER] = undefined;
    }
  }

  /** It holds only what this position has used, so resolving does not grow with the providers above. */
  private ownChild(): OwnedContainer {
    return (this.child ??= this.app.containerOf(this.scope).createChildContainer());
  }

  private lookUp(token: Token): Binding | null {
    const binding = this.app.find(this.scope, token) ?? null;
    if (binding && isMadeOnDemand(binding)) this.app.register(this.ownChild(), token, binding);
    this.found ??= new Map();
    if (binding || this.found.size < MAX_REMEMBERED) this.found.set(token, binding);
    return binding;
  }
}

/** Singletons, layers' additions and `log` exist already, so they need no request container. */
export function isMadeOnDemand({ spec: { lifetime, source } }: Binding): boolean {
  return lifetime !== 'singleton' && source.kind !== 'input' && source.kind !== 'ambient';
}

function isPropName(token: Token): boolean {
  return typeof token === 'string' && !token.startsWith('dbs.');
}
