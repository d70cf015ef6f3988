import type { ProviderSpec } from '../container/provider-spec';
import { describeToken, type Token } from '../container/token';
import { describeValue } from '../errors/describe-value';
import type { Fault } from '../errors/fault';
import { faultsOf, TagliatelleError } from '../errors/tagliatelle-error';
import type { Declaration, LateProps, Plan, PlanNode, ProvidersDeclaration } from './plan';
import { pluginFaults } from './plugin-checks';
import { injectedIn, withValues } from './tags/injected';
import { invalidProp } from './tags/prop-rules';
import type { Declared, RawProps, TagDefinition } from './tags/tree-tag';

type ValueOf = (token: Token) => unknown;

/** What a tag has to wait for, if it has `injected()` props. Throws where that cannot work. */
export function latePropsOf(tag: TagDefinition, props: RawProps): LateProps | undefined {
  const injected = injectedIn(props);
  if (injected.length === 0) return undefined;
  const refused = injected.filter(({ prop }) => tag.fixedProps?.includes(prop) ?? true);
  if (refused.length > 0) {
    throw new TagliatelleError(refused.map(({ prop }) => cannotInject(tag.name, prop)));
  }
  return { injected, props, declare: (settled) => tag.declare(settled)[0] };
}

/** Declares a tag as if its late props were `undefined`, which is what the checks then see. */
export function declareForNow(tag: TagDefinition, { injected, props }: LateProps): Declared {
  const blanks = Object.fromEntries(injected.map(({ prop }) => [prop, undefined]));
  const [declaration, detail] = tag.declare({ ...props, ...blanks });
  // A limiter's detail would give the default for its limit.
  const isTrue = declaration.kind !== 'limiter' || declaration.name !== undefined;
  return [declaration, isTrue ? detail : undefined];
}

/**
 * A tag that is itself a provider cannot wait until all have started. Its provider injects the
 * late props' tokens, so the graph orders it, and a test that overrides it needs none of them.
 */
export function deferProvider(
  declaration: ProvidersDeclaration,
  late: LateProps,
  nodeOf: () => PlanNode,
): ProvidersDeclaration {
  const [spec] = declaration.providers as [ProviderSpec];
  const own = spec.source.kind === 'factory' ? (spec.source.inject ?? []) : [];
  const tokens = [...new Set(late.injected.map(({ token }) => token))];
  let final: ProviderSpec | undefined;
  const useFactory = (...values: never[]): unknown => {
    const node = nodeOf();
    const valueOf: ValueOf = (token) => values[own.length + tokens.indexOf(token)];
    const settled = settle(node, valueOf) as ProvidersDeclaration;
    node.declaration = { ...settled, providers: (node.declaration as typeof settled).providers };
    const { source } = (final = settled.providers[0] as ProviderSpec);
    if (source.kind === 'factory') return source.useFactory(...values.slice(0, own.length));
    return source.kind === 'value' ? source.useValue : undefined;
  };
  const source = { kind: 'factory', useFactory, inject: [...own, ...tokens] } as const;
  const dispose = (value: never): unknown => final?.dispose?.(value);
  return { ...declaration, providers: [{ ...spec, source, dispose }] };
}

/** Once the singletons have started: gives each other tag its late props, and checks it again. */
export function settleLateProps(plan: Plan, valueAt: (node: PlanNode) => ValueOf): void {
  const nodes = plan.nodes.filter(
    ({ late, declaration }) => late && declaration.kind !== 'providers',
  );
  const faults: Fault[] = [];
  for (const node of nodes) {
    try {
      node.declaration = settle(node, valueAt(node));
    } catch (error) {
      faults.push(...faultsOf(error, pickFailed(node)));
    }
  }
  if (faults.length === 0 && nodes.some(({ declaration }) => declaration.kind === 'plugin')) {
    faults.push(
      ...pluginFaults({ ...plan }).map((fault) => withoutValue(fault, fault.place as PlanNode)),
    );
  }
  if (faults.length > 0) throw new TagliatelleError(faults);
}

function settle(node: PlanNode, valueOf: ValueOf): Declaration {
  const late = node.late as LateProps;
  try {
    late.values = withValues(late.props, valueOf) as RawProps;
    return late.declare(late.values);
  } catch (error) {
    const faults = faultsOf(error, pickFailed(node));
    throw new TagliatelleError(faults.map((fault) => withoutValue(fault, node)));
  }
}

/** A setting may be a secret, so a fault names where it came from and does not quote it. */
function withoutValue(fault: Fault, { late, label }: PlanNode): Fault {
  const source = late?.injected.find(({ prop }) => prop === fault.prop);
  if (!source) return fault;
  const value = late?.values?.[source.prop];
  const kind = typeof value === 'number' ? 'a number that does not fit' : describeValue(value);
  const summary = `The prop "${source.prop}" of ${label}, from injected(${describeToken(source.token)}), is ${kind}.`;
  return { ...fault, summary, fix: fault.fix.replace(/ If you did, .*/, '') };
}

function pickFailed(node: PlanNode): Fault {
  return {
    code: 'TAG_INVALID_PROP',
    summary: `A function given to injected() for ${node.label} threw.`,
    fix: 'Mend the cause above.',
    place: node,
  };
}

function cannotInject(tag: string, prop: string): Fault {
  const isProvider = ['Provider', 'Providers', 'DB'].includes(tag);
  return invalidProp(
    `injected() cannot stand for the prop "${prop}" of <${tag}>, which is needed before any provider starts.`,
    isProvider
      ? 'Give it a factory with `inject` instead.'
      : 'Give it a plain value. injected() works on Cors, RateLimiter, plugins and integrations.',
  );
}
