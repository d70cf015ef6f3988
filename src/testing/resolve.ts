import type { Logger } from 'pino';
import { endpointAt, holdersOf, severalProviders } from '../app/lookup';
import { needsOf, type Binding } from '../container/binding';
import { makeAsync } from '../container/instantiate';
import type { ProviderScope } from '../container/provider-spec';
import { describeToken, type Token } from '../container/token';
import { Vantage } from '../container/vantage';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { Props } from '../pipeline/props';
import { Run, type Runtime } from '../pipeline/run';
import type { PlanNode } from '../plan/plan';
import * as is from '../plan/tags/prop-rules';
import { TaskOutlet } from '../tasks/task-outlet';

export interface ResolveOptions {
  /** A route (`'GET /cart'`) or a task that sees the provider you mean, where several match. */
  at?: string;
  /** What the layers above would have added, and `request` if a provider injects that. */
  props?: Props;
}

/** Makes a provider in a scope of its own, which stays open until the app closes. */
export async function resolveAlone(
  runtime: Runtime,
  token: Token,
  options: ResolveOptions = {},
): Promise<unknown> {
  const rules = { token: is.required(is.aToken), at: is.aName, props: is.anObject };
  is.checkProps('resolve()', { ...options, token }, rules);
  const { container, plan, loggers } = runtime;
  const { at, props = {} } = options;
  container.requireOpen(token);
  const scope = at === undefined ? onlyScope(token, runtime) : endpointAt(at, plan).scope;
  const vantage = new Vantage(container, scope, Infinity);
  const binding = vantage.find(token);
  if (!binding?.needsRequest) return container.get(scope, token);

  const needs = needsInOrder(binding);
  checkGiven(props, needs, binding);
  const node = scope.place as PlanNode;
  const run = new LoneRun({ runtime, node, steps: [], logger: loggers.at(node) }, props);
  try {
    for (const need of needs) {
      if (need.awaited && need.spec.lifetime === 'request') await run.prepare(need);
    }
    if (binding.spec.lifetime === 'transient') return (await makeAsync(binding, run)).value;
    return run.resolve(token, binding, vantage);
  } finally {
    container.enclose(binding, run);
  }
}

/** The declared provider, and not the copies that `rebinds` makes of it or a layer's value. */
function onlyScope(token: Token, runtime: Runtime): ProviderScope {
  const holders = holdersOf(token, runtime);
  const declared = holders.filter(([, { byToken }]) => {
    const { original, spec } = byToken.get(token) as Binding;
    return !original && spec.source.kind !== 'input';
  });
  const scopes = (declared.length > 0 ? declared : holders).map(([scope]) => scope);
  if (scopes.length > 1) throw severalProviders(token, scopes);
  return scopes[0] ?? (runtime.plan.scopes.at(-1) as ProviderScope);
}

/** `binding` and all that it takes from a request, dependencies first. */
function needsInOrder(binding: Binding, seen = new Set<Binding>()): Binding[] {
  if (seen.has(binding) || !binding.needsRequest) return [];
  seen.add(binding);
  return [...needsOf(binding).flatMap((need) => needsInOrder(need, seen)), binding];
}

function checkGiven(props: Props, needs: Binding[], { spec, scope }: Binding): void {
  const added = needs.flatMap(({ spec: { source } }) =>
    source.kind === 'input' ? source.name : [],
  );
  const missing = [...new Set(added)].filter((name) => !(name in props));
  if (missing.length > 0) {
    throw new TagliatelleError({
      code: 'TAG_NOT_PROVIDED',
      summary: `${spec.label} needs ${missing.map(describeToken).join(' and ')} from a layer, and resolve() runs no layer.`,
      fix: `Pass { props: { ${missing.join(', ')} } }.`,
      place: scope.place,
    });
  }
  const provided = needs.flatMap(needsOf).flatMap((need) => need.spec.tokens);
  const unheard = Object.keys(props).find(
    (name) => provided.includes(name) && !added.includes(name) && name !== 'request',
  );
  if (unheard === undefined) return;
  throw new TagliatelleError({
    code: 'TAG_INVALID_OVERRIDE',
    summary: `${spec.label} gets "${unheard}" from a provider here, so the one in props would be ignored.`,
    fix: 'Use overrideProvider(), or give `at` a route beneath the layer that rebinds it.',
    place: scope.place,
  });
}

/** A run with no request, no task and no steps. */
class LoneRun extends Run {
  readonly outlet = new TaskOutlet();
  readonly request: unknown;
  readonly reply = undefined;

  constructor(track: Run['track'], props: Props) {
    super(track);
    this.request = props.request;
    for (const [name, value] of Object.entries(props)) this.add(name, value, -1);
  }

  get log(): Logger {
    return this.track.logger;
  }

  part(): undefined {
    return undefined;
  }

  isInput(): boolean {
    return false;
  }

  diverts(): boolean {
    return false;
  }

  protected logFields(): object {
    return {};
  }

  protected requestFor(request: Binding, consumer: Binding | undefined): unknown {
    if (this.request !== undefined || consumer?.optional?.has(request)) return this.request;
    throw new TagliatelleError({
      code: 'TAG_NOT_PROVIDED',
      summary: `${consumer?.spec.label ?? 'The test'} needs "request", and resolve() has none.`,
      fix: 'Pass a stand-in: { props: { request } }.',
      place: consumer?.scope.place,
    });
  }

  /** The app disposes it. */
  protected override onFirstDuty(): void {}
}
