import type { DependencyContainer } from 'tsyringe';
import type { AppContainer } from './app-container';
import { visibleTokens, type Binding } from './binding';
import type { ProviderScope } from './provider-spec';
import type { Token } from './token';

// Code may look up names that a client chose, so misses are only remembered up to a point.
const MAX_REMEMBERED = 1000;

/** The container as one handler or layer sees it. It remembers each lookup for the next request. */
export class Vantage {
  private found: Map<Token, Binding | null> | undefined = undefined;
  private leaf: DependencyContainer | undefined = undefined;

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
   * A request's container. Its parent holds only the registrations that this position has used,
   * so neither making it nor resolving from it grows with the providers above.
   */
  createChild(): DependencyContainer {
    return this.ownContainer().createChildContainer();
  }

  private ownContainer(): DependencyContainer {
    return (this.leaf ??= this.app.containerOf(this.scope).createChildContainer());
  }

  private lookUp(token: Token): Binding | null {
    const binding = this.app.find(this.scope, token) ?? null;
    if (binding && isMadeOnDemand(binding)) this.app.register(this.ownContainer(), token, binding);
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
