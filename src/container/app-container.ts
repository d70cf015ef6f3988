import 'reflect-metadata';
import { AsyncResource } from 'node:async_hooks';
import { container as globalContainer, type DependencyContainer } from 'tsyringe';
import type { Fault } from '../errors/fault';
import { displayPlace } from '../errors/place';
import { faultsOf, TagliatelleError } from '../errors/tagliatelle-error';
import { chainToRequest, prerequisitesOf, tableWith, type Binding } from './binding';
import type { Graph } from './graph';
import { ambiguousToken, missingToken } from './graph-faults';
import { makeAsync, obtain } from './instantiate';
import { KeyedPool } from './keyed-pool';
import { Owner } from './owner';
import { HOST, type ProviderScope } from './provider-spec';
import { describeToken, type Token } from './token';
import { uncalledHooksOfInstance } from './unheeded';
import { watchStartUp } from './waiting';

/** Set on a child container while a run resolves from it, so that a registration knows for whom. */
export const OWNER = Symbol('owner');

export type OwnedContainer = DependencyContainer & { [OWNER]?: Owner };

/** What the container needs from whoever runs it. */
export interface AppHost {
  /** The value of the token `HOST`. */
  handle(): unknown;
  /** The logger nearest to a scope. */
  loggerAt(
    scope: ProviderScope,
  ): Record<'error' | 'warn', (details: object, message: string) => void>;
}

/** The running graph: a tsyringe container for each providing tag, and the singletons. */
export class AppContainer extends Owner {
  /** The app and the requests that are waiting for a disposer, each with the provider it is of. */
  readonly waiting = new Map<Owner, Binding>();
  /** Those that have started, each after its dependencies. */
  readonly singletons: Binding[] = [];
  private readonly containers = new Map<ProviderScope, DependencyContainer>();
  private readonly values = new Set<unknown>();
  private readonly pools = new Map<Binding, KeyedPool>();
  private readonly context = new AsyncResource('tagliatelle');
  private starting: Promise<unknown> = Promise.resolve();
  private hasStarted = false;

  constructor(
    readonly graph: Graph,
    private readonly host: AppHost,
  ) {
    super();
    for (const [scope, table] of graph.tables) {
      const container = scope.parent
        ? this.containerOf(scope.parent).createChildContainer()
        : root();
      for (const [token, binding] of table.byToken) this.register(container, token, binding);
      for (const { source } of scope.providers) {
        if (source.kind === 'value') this.values.add(source.useValue);
      }
      this.containers.set(scope, container);
    }
  }

  containerOf(scope: ProviderScope): DependencyContainer {
    return this.containers.get(scope) as DependencyContainer;
  }

  /**
   * Always a factory, with its dependencies already bound. tsyringe's own lifecycles would take a
   * singleton's dependencies from whichever child asked first, and copy each scoped registration
   * into every request.
   */
  register(container: DependencyContainer, token: Token, binding: Binding): void {
    container.register(token as string, {
      useFactory: (asker: OwnedContainer) => obtain(binding, asker[OWNER] ?? this, undefined),
    });
  }

  /** Makes every singleton, each as soon as its dependencies are ready. Rejects on the first failure. */
  async start(): Promise<void> {
    const ready = new Map<Binding, Promise<void>>();
    const bindings = [...this.graph.tables.values()].flatMap((table) => table.bindings);
    const first = bindings.filter(({ spec }) => spec.startsFirst);
    let failed = false;
    const startOne = async (binding: Binding): Promise<void> => {
      const before = first.includes(binding) ? [] : [...first, ...prerequisitesOf(binding)];
      await Promise.all(before.map((need) => ready.get(need)));
      if (failed || binding.spec.lifetime !== 'singleton') return;
      try {
        binding.instance = (await makeAsync(binding, this)).value;
        binding.isMade = true;
        this.singletons.push(binding);
      } catch (error) {
        failed = true;
        throw new TagliatelleError(faultsOf(error, providerFailed(binding)));
      }
    };
    for (const binding of new Set([...first, ...bindings])) {
      if (!binding.needsRequest) ready.set(binding, startOne(binding));
    }
    this.starting = Promise.allSettled(ready.values());
    await Promise.all(ready.values());
    this.hasStarted = true;
  }

  /** Resolves when nothing is still being made, so that a failed start can close all it opened. */
  async settled(): Promise<void> {
    await this.starting;
  }

  poolOf(given: Binding): KeyedPool {
    const binding = given.original ?? given;
    this.requireOpen(binding.spec.tokens[0] as Token);
    const known = this.pools.get(binding);
    if (known) return known;
    const pool = new KeyedPool(this, binding);
    this.pools.set(binding, pool);
    // It is newer than every singleton that it can depend on, and so is closed before them.
    this.addDuty(binding, () => pool.close());
    return pool;
  }

  /** Disposes `inner` when the app closes, before all that the app has made so far. */
  enclose(binding: Binding, inner: Owner): void {
    this.addDuty(binding, () => inner.dispose());
  }

  detached<Result>(work: () => Result): Result {
    return this.context.runInAsyncScope(work);
  }

  /** The provider that `token` means at `scope`. */
  find(scope: ProviderScope, token: Token): Binding | undefined {
    const holder = tableWith(this.graph.tableOf(scope), token);
    if (holder?.ambiguous.has(token)) throw new TagliatelleError(ambiguousToken(token));
    return holder?.byToken.get(token);
  }

  /** The value of `token` at `scope`, outside any request. */
  get(scope: ProviderScope, token: Token): unknown {
    this.requireOpen(token);
    const binding = this.find(scope, token);
    if (token === HOST) return this.host.handle();
    if (!binding) return this.mocked(scope, token);
    if (binding.needsRequest) throw new TagliatelleError(outsideRequest(binding));
    return this.containerOf(scope).resolve(token as string);
  }

  /** What a test supplies for a token that nothing provides. Otherwise, it throws. */
  mocked(scope: ProviderScope, token: Token): unknown {
    const mock = this.graph.mock(token);
    if (mock) return mock.instance;
    throw new TagliatelleError({
      code: 'TAG_MISSING_PROVIDER',
      summary: `${describeToken(token)} was asked for, but no tag above provides it.`,
      ...missingToken(token, this.graph.tableOf(scope), this.graph.tables.values()),
    });
  }

  override adopt(binding: Binding, value: unknown, dependencies: readonly unknown[]): void {
    super.adopt(binding, value, dependencies);
    // A plugin may ask for a transient or a list in every request, and those must not pile up.
    if (this.hasStarted) return;
    // A factory may hand on another provider's value, which has had its warning.
    const hooks = this.knows(value) ? [] : uncalledHooksOfInstance(binding.spec, value);
    for (const warning of hooks) this.warn(binding, warning);
    this.values.add(value);
  }

  contextual(binding: Binding): unknown {
    return binding.spec.tokens[0] === HOST ? this.host.handle() : this.host.loggerAt(binding.scope);
  }

  knows(value: unknown): boolean {
    return this.values.has(value);
  }

  opening<T>(binding: Binding, step: string, work: PromiseLike<T>): Promise<T> {
    return watchStartUp(work, `The ${step} of ${binding.spec.label}`, (message) => {
      if (!this.disposed) this.warn(binding, message);
    });
  }

  /** The providers whose disposers are being awaited. */
  get disposing(): string[] {
    return [...new Set([...this.waiting.values()].map(({ spec }) => spec.label))];
  }

  /** Requests go first, since what they hold may depend on a singleton. */
  override async disposeInHaste(): Promise<void> {
    const requests = [...this.waiting.keys()].filter((owner) => owner !== this);
    this.waiting.clear();
    await Promise.all(requests.map((request) => request.disposeInHaste()));
    await super.disposeInHaste();
  }

  warn({ scope }: Binding, message: string): void {
    this.host.loggerAt(scope).warn({ at: displayPlace(scope.place) }, message);
  }

  protected async closing(binding: Binding, work: Promise<void>): Promise<void> {
    this.waiting.set(this, binding);
    await work;
    this.waiting.delete(this);
  }

  reportDisposalError(error: unknown, binding: Binding): void {
    this.reportError(error, binding, `Disposing ${binding.spec.label} failed`);
  }

  reportError(err: unknown, { scope }: Binding, message: string): void {
    this.host.loggerAt(scope).error({ err }, message);
  }
}

/** tsyringe exports no container class, so a root is a child that holds none of the parent's copies. */
function root(): DependencyContainer {
  const container = globalContainer.createChildContainer();
  container.reset();
  return container;
}

function providerFailed({ spec, scope, dependencies }: Binding): Fault {
  const transients = dependencies.flatMap((other) =>
    other?.spec.lifetime === 'transient' && other.spec.source.kind !== 'ambient'
      ? other.spec.label
      : [],
  );
  const suspects = [spec.label, ...transients].join(' or ');
  return {
    code: 'TAG_PROVIDER_FAILED',
    summary: `${spec.label} failed to start.`,
    fix: `Mend the cause above. It came from the constructor, factory or onInit() of ${suspects}.`,
    place: scope.place,
  };
}

function outsideRequest(binding: Binding): Fault {
  const chain = chainToRequest(binding).map(({ spec }) => spec.label);
  return {
    code: 'TAG_SCOPE_MISMATCH',
    summary: `${binding.spec.label} is request-scoped, so it does not exist outside a request.`,
    details: chain.length > 1 ? [chain.join(' -> ')] : [],
    fix: "Read it from a handler's props, or make it a singleton.",
    place: binding.scope.place,
  };
}
