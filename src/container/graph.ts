import type { Fault } from '../errors/fault';
import { displayPlace } from '../errors/place';
import { createBinding, tableWith, type Binding, type ScopeTable } from './binding';
import * as report from './graph-faults';
import { parametersOf, type Parameter } from './parameters';
import { startsAsynchronously, type ProviderScope } from './provider-spec';
import { createCollection, createScopeTable } from './scope-table';
import { describeToken, type Token } from './token';
import { unheeded } from './unheeded';

/** Supplies a value for a token that nothing provides, or `undefined` to leave it missing. */
export type Mocker = (token: Token) => unknown;

/** Who depends on whom. Building it calls no provider. */
export class Graph {
  readonly tables = new Map<ProviderScope, ScopeTable>();
  readonly faults: Fault[] = [];
  readonly warnings: string[] = [];
  private readonly mocks = new Map<Token, Binding | undefined>();

  /** `scopes` lists each scope after its parent. */
  constructor(
    private readonly scopes: readonly ProviderScope[],
    private readonly mocker?: Mocker,
  ) {
    for (const scope of scopes) {
      const parent = scope.parent && this.tableOf(scope.parent);
      this.tables.set(scope, createScopeTable(scope, parent, this.faults));
    }
    const settled = new Set<Binding>();
    for (const table of this.tables.values()) {
      for (const binding of [...table.bindings]) this.link(binding, table);
      table.bindings = this.sort(table, settled);
    }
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
    this.mocks.set(token, useValue === undefined ? undefined : binding);
    return this.mocks.get(token);
  }

  private link(binding: Binding, table: ScopeTable): void {
    if (binding.spec.source.kind === 'collection') return;
    for (const warning of unheeded(binding.spec)) this.warn(binding, warning);
    binding.dependencies = parametersOf(binding.spec.source).map((parameter, index) => {
      if (parameter.kind === 'token') return this.dependency(binding, table, parameter, index);
      if (parameter.kind === 'unknown') {
        this.unmet(binding, parameter, report.unknownParameter(binding, index, parameter.reason));
      }
      return undefined;
    });
  }

  private unmet(consumer: Binding, { tolerated }: { tolerated?: boolean }, fault: Fault): void {
    if (tolerated) this.warn(consumer, report.leftUndefined(fault));
    else this.faults.push(fault);
  }

  /** A class that stands in many places is warned of at the first. */
  private warn({ scope }: Binding, message: string): void {
    if (this.warnings.some((warning) => warning.startsWith(message))) return;
    this.warnings.push(`${message} It is provided at ${displayPlace(scope.place)}.`);
  }

  private dependency(
    consumer: Binding,
    table: ScopeTable,
    parameter: Parameter & { kind: 'token' },
    index: number,
  ): Binding | undefined {
    const { token, optional, asList } = parameter;
    let holder = tableWith(table, token);
    // A provider that asks for its own token wraps the one above it.
    if (holder === table && isOwnToken(consumer, token, table)) {
      holder = tableWith(table.parent, token) ?? (optional ? undefined : holder);
    }
    if (holder?.ambiguous.has(token)) this.faults.push(report.ambiguousToken(token, consumer));

    const found = holder?.byToken.get(token) ?? (optional ? undefined : this.mock(token));
    if (!found && !optional) {
      const advice = report.missingToken(token, table, this.tables.values());
      this.unmet(consumer, parameter, report.missingProvider(consumer, index, token, advice));
    }
    if (!asList || found?.spec.source.kind === 'collection') return found;
    const list = createCollection(token, consumer.scope);
    if (found) list.dependencies.push(found);
    table.bindings.push(list);
    return list;
  }

  /** Dependencies never point to a deeper scope, so a loop always lies within one table. */
  private sort(table: ScopeTable, settled: Set<Binding>): Binding[] {
    const own = new Set(table.bindings);
    const sorted: Binding[] = [];
    const trail = new Set<Binding>();
    const visit = (binding: Binding | undefined): void => {
      if (!binding || settled.has(binding) || !own.has(binding)) return;
      if (trail.has(binding)) {
        const open = [...trail];
        this.faults.push(report.cycle(open.slice(open.indexOf(binding))));
        return;
      }
      trail.add(binding);
      for (const dependency of new Set(binding.dependencies)) visit(dependency);
      trail.delete(binding);
      settled.add(binding);
      sorted.push(this.classify(binding));
    };
    table.bindings.forEach(visit);
    return sorted;
  }

  private classify(binding: Binding): Binding {
    const { spec, dependencies } = binding;
    const inherited = dependencies.some((dependency) => dependency?.needsRequest);
    if (spec.lifetime === 'singleton') {
      if (inherited) this.faults.push(report.scopeMismatch(binding));
    } else {
      binding.needsRequest = inherited || spec.lifetime === 'request';
    }
    binding.awaited =
      startsAsynchronously(spec) ||
      dependencies.some((other) => other?.awaited && other.spec.lifetime === 'transient');
    binding.takesList = dependencies.some(holdsTransients);
    return binding;
  }
}

function isOwnToken(binding: Binding, token: Token, table: ScopeTable): boolean {
  return table.byToken.get(token) === binding || binding.spec.tokens.includes(token);
}

function holdsTransients(list: Binding | undefined): boolean {
  if (list?.spec.source.kind !== 'collection') return false;
  return list.dependencies.some((item) => item?.spec.lifetime === 'transient');
}
