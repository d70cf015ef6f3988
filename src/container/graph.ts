import type { Fault } from '../errors/fault';
import { displayPlace } from '../errors/place';
import { createBinding, tableWith, type Binding, type ScopeTable } from './binding';
import * as report from './graph-faults';
import { lifetimeFaults } from './lifetime-faults';
import { classify, inOrder } from './ordering';
import { parametersOf, type Parameter } from './parameters';
import { HOST, type ProviderScope } from './provider-spec';
import { rebind } from './rebind';
import { addExports, createCollection, createScopeTable } from './scope-table';
import { describeToken, type Token } from './token';
import { unheeded } from './unheeded';

/** Supplies a value for a token that nothing provides, or `undefined` to leave it missing. */
export type Mocker = (token: Token) => unknown;

/** Who depends on whom. Building it calls no provider. */
export class Graph {
  readonly tables = new Map<ProviderScope, ScopeTable>();
  readonly faults: Fault[] = [];
  readonly warnings: string[] = [];
  /** A message that says where else a token is provided has to wait for the whole graph. */
  private readonly found: (Fault | (() => Fault))[] = [];
  private readonly mocks = new Map<Token, Binding | undefined>();

  /** `scopes` lists each scope after its parent. */
  constructor(
    private readonly scopes: readonly ProviderScope[],
    private readonly mocker?: Mocker,
  ) {
    for (const scope of scopes) this.add(scope);
    this.faults.push(...this.found.map((fault) => (typeof fault === 'function' ? fault() : fault)));
  }

  tableOf(scope: ProviderScope): ScopeTable {
    return this.tables.get(scope) as ScopeTable;
  }

  /** The stand-in for a token that nothing provides. Each token has one for the whole app. */
  mock(token: Token): Binding | undefined {
    if (!this.mocker || this.mocks.has(token)) return this.mocks.get(token);
    const useValue = this.mocker(token);
    const binding = createBinding(
      {
        label: describeToken(token),
        tokens: [token],
        lifetime: 'singleton',
        source: { kind: 'value', useValue },
      },
      this.scopes[0] as ProviderScope,
    );
    binding.instance = useValue;
    binding.isMade = binding.isMock = true;
    this.mocks.set(token, useValue === undefined ? undefined : binding);
    return this.mocks.get(token);
  }

  private add(scope: ProviderScope): void {
    const table = createScopeTable(scope, scope.parent && this.tableOf(scope.parent), this.faults);
    this.tables.set(scope, table);
    if (scope.exports) addExports(table, this.tableOf(scope.exports.from), scope, this.faults);
    for (const binding of [...table.bindings]) this.link(binding, table);
    for (const binding of table.bindings) binding.key &&= unaliased(binding.key);
    if (scope.rebinds) this.rebind(scope.rebinds, scope, table);
    table.bindings = inOrder(table.bindings, (fault) => this.found.push(fault));
    classify(table.bindings);
    this.found.push(...table.bindings.flatMap(lifetimeFaults));
  }

  private rebind(
    names: readonly string[],
    { depth, place }: ProviderScope,
    table: ScopeTable,
  ): void {
    for (const name of names) {
      if (tableWith(table.parent, name) || this.mocker) continue;
      this.warnings.push(report.nothingToRebind(name, table, place));
    }
    rebind(table, names, depth, (token) => this.mocks.get(token));
  }

  private link(binding: Binding, table: ScopeTable): void {
    if (binding.spec.source.kind === 'collection') return;
    for (const warning of unheeded(binding.spec)) this.warn(binding, warning);
    const parameters = parametersOf(binding.spec.source);
    binding.properties = parameters.flatMap(({ property }) => property ?? []);
    binding.dependencies = parameters.map((parameter, index) => {
      if (parameter.kind === 'token') return this.dependency(binding, table, parameter, index);
      if (parameter.kind === 'unknown') {
        this.unmet(binding, parameter, () =>
          report.unknownParameter(binding, index, parameter.reason),
        );
      }
      return undefined;
    });
    const token = binding.spec.per?.name;
    if (token === undefined) return;
    binding.key = this.dependency(binding, table, { kind: 'token', token, optional: false }, 'key');
  }

  private unmet(
    consumer: Binding,
    { tolerated }: { tolerated?: boolean },
    fault: () => Fault,
  ): void {
    if (tolerated) this.warn(consumer, report.leftUndefined(fault()));
    else this.found.push(fault);
  }

  /** A class that stands in many places is warned of at the first. */
  private warn({ scope }: Binding, message: string): void {
    if (this.warnings.some((warning) => warning.startsWith(message))) return;
    this.warnings.push(`${message} It is provided at ${displayPlace(scope.place)}.`);
  }

  private dependency(
    consumer: Binding,
    table: ScopeTable,
    wanted: Parameter & { kind: 'token' },
    index: number | 'key',
  ): Binding | undefined {
    const { token, optional, asList, isLazy } = wanted;
    const found = this.find(consumer, table, wanted) ?? (optional ? undefined : this.mock(token));
    if (!found && !optional) {
      const advice = (): Pick<Fault, 'details' | 'fix'> =>
        report.missingToken(token, table, this.tables.values());
      this.unmet(consumer, wanted, () => report.missingProvider(consumer, index, token, advice()));
    }
    if (found && optional && token === 'request') (consumer.optional ??= new Set()).add(found);

    let between: Binding | undefined;
    if (asList && found?.spec.source.kind !== 'collection') {
      between = createCollection(token, consumer.scope);
      if (found) between.dependencies.push(found);
    } else if (isLazy && found) {
      const label = `lazy(${describeToken(token)})`;
      const spec = {
        label,
        tokens: [token],
        lifetime: 'transient',
        source: { kind: 'lazy' },
      } as const;
      between = createBinding(spec, consumer.scope);
      between.target = found;
    }
    if (between) table.bindings.push(between);
    return between ?? found;
  }

  private find(
    consumer: Binding,
    table: ScopeTable,
    { token, optional }: Parameter & { kind: 'token' },
  ): Binding | undefined {
    const nearest = tableWith(table, token);
    // A provider that asks for its own token wraps the one above it.
    const wraps = nearest === table && isOwnToken(consumer, token, table);
    const holder = wraps ? tableWith(table.parent, token) : nearest;
    if (holder?.ambiguous.has(token)) this.found.push(report.ambiguousToken(token, consumer));
    const found = holder?.byToken.get(token) ?? this.builtIn(token, consumer, optional);
    return found ?? (wraps && !optional ? table.byToken.get(token) : undefined);
  }

  /** These stand behind every tag's providers, so a program that has its own `signal` keeps it. */
  private builtIn(token: Token, consumer: Binding, optional: boolean): Binding | undefined {
    if (token !== HOST && token !== 'signal') return undefined;
    const canDoWithout = consumer.spec.lifetime !== 'request' && token === 'signal';
    if (canDoWithout && (optional || this.mock(token))) return undefined;
    const [name, lifetime] =
      token === HOST ? (['host', 'transient'] as const) : (['signal', 'request'] as const);
    const binding = createBinding(
      { label: describeToken(token), tokens: [token], lifetime, source: { kind: 'ambient', name } },
      this.scopes[0] as ProviderScope,
    );
    binding.needsRequest = lifetime === 'request';
    return binding;
  }
}

function isOwnToken(binding: Binding, token: Token, table: ScopeTable): boolean {
  return table.byToken.get(token) === binding || binding.spec.tokens.includes(token);
}

function unaliased(binding: Binding): Binding {
  // A faulty app's aliases may form a loop.
  const chain = new Set([binding]);
  for (const { spec, dependencies } of chain) {
    if (spec.source.kind === 'existing' && dependencies[0]) chain.add(dependencies[0]);
  }
  return [...chain].at(-1) as Binding;
}
