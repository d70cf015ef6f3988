import type { Fault } from '../errors/fault';
import { chainToRequest, needsOf, type Binding } from './binding';
import type { PerKey } from './provider-spec';

/** Finds where a value that is kept would hold on to one that belongs to a single run. */
export function lifetimeFaults(binding: Binding): Fault[] {
  if (binding.original) return [];
  if (binding.key) return perFaults(binding, binding.key);
  const isCaptive =
    binding.spec.lifetime === 'singleton' && needsOf(binding).some((need) => need.needsRequest);
  return isCaptive ? [scopeMismatch(binding)] : [];
}

function describeChain(chain: Binding[]): string {
  const last = chain.at(-1) as Binding;
  const origin = last.spec.source.kind === 'input' ? ` (from ${last.scope.place.label})` : '';
  return chain.map(({ spec }) => spec.label).join(' -> ') + origin;
}

function scopeMismatch(singleton: Binding): Fault {
  const { label, hasFixedLifetime } = singleton.spec;
  return {
    code: 'TAG_SCOPE_MISMATCH',
    summary: `${label} is a singleton, but it depends on a request-scoped value.`,
    details: [describeChain(chainToRequest(singleton))],
    fix: hasFixedLifetime
      ? 'This tag opens once for the whole app. To choose for each request, use <Provider scope="request">.'
      : `Give ${label} scope="request", or read the value with currentProps() beneath <RequestContext>.`,
    place: singleton.scope.place,
  };
}

function perFaults(binding: Binding, key: Binding): Fault[] {
  const { label } = binding.spec;
  const { name } = binding.spec.per as PerKey;
  const fault = { code: 'TAG_SCOPE_MISMATCH', place: binding.scope.place } as const;
  if (key.spec.lifetime !== 'request' && !key.isMock) {
    return [
      {
        ...fault,
        summary: `${label} is kept per "${name}", which is not request-scoped.`,
        details: [`${key.spec.label} is a ${key.spec.lifetime}.`],
        fix: `Have a middleware provide "${name}", or give its provider scope="request".`,
      },
    ];
  }
  const chain = chainToStranger(binding, key, new Set());
  if (!chain) return [];
  const stranger = chain.at(-1) as Binding;
  const otherKey = stranger.key ? [`${stranger.spec.label} is kept per another value.`] : [];
  return [
    {
      ...fault,
      summary: `${label} is kept per "${name}", but it depends on a value of one request, which would reach the next.`,
      details: [describeChain([binding, ...chain]), ...otherKey],
      fix: `Inject only singletons, "${name}" and providers with the same per. Or give ${label} scope="request" in place of per.`,
    },
  ];
}

/** The way from `binding` to a value that neither lasts nor follows from the key. */
function chainToStranger(
  binding: Binding,
  key: Binding,
  seen: Set<Binding>,
): Binding[] | undefined {
  for (const need of binding.dependencies) {
    if (!need?.needsRequest || need === key || need.key === key || seen.has(need)) continue;
    seen.add(need);
    if (need.target) return chainToRequest(need);
    if (need.spec.lifetime !== 'transient') return [need];
    const rest = chainToStranger(need, key, seen);
    if (rest) return [need, ...rest];
  }
  return undefined;
}
