import type { ScopeTable } from '../container/binding';
import type { ProviderScope } from '../container/provider-spec';
import { describeToken, type Token } from '../container/token';
import { nearMiss } from '../errors/near-miss';
import { displayPlace } from '../errors/place';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { Runtime } from '../pipeline/run';
import type { Plan, PlanNode } from '../plan/plan';
import { joinUrl } from '../plan/url';

type Holder = [ProviderScope, ScopeTable];

/** The `get` of a running app or a test app, which stands outside the tree. */
export function singletonsOf(runtime: Runtime): (token: Token, where?: { at?: string }) => unknown {
  return (token, { at } = {}) =>
    runtime.container.get(
      at === undefined ? onlyScope(token, runtime) : endpointAt(at, runtime.plan).scope,
      token,
    );
}

/** The scopes that provide `token`. A private provider counts only where no other does. */
export function holdersOf(token: Token, { container }: Runtime): Holder[] {
  const all = [...container.graph.tables].filter(([, table]) => table.byToken.has(token));
  const open = all.filter(([scope]) => !scope.isPrivate);
  return open.length > 0 ? open : all;
}

function onlyScope(token: Token, runtime: Runtime): ProviderScope {
  const all = holdersOf(token, runtime);
  // What exists only in a request, such as a transaction that hides `db`, cannot be what is meant.
  const lasting = all.filter(([, { byToken }]) => !byToken.get(token)?.needsRequest);
  const holders = lasting.length > 0 ? lasting : all.slice(0, 1);
  const scopes = holders.map(([scope]) => scope);
  // A list of `multi` providers holds those above it, and so does `dbs`. A `log` takes over.
  const accumulates =
    token === 'dbs' ||
    token === 'log' ||
    holders.every(([, { byToken }]) => byToken.get(token)?.spec.source.kind === 'collection');
  const deepest = scopes.at(-1);
  if (!deepest) return runtime.plan.scopes.at(-1) as ProviderScope;
  if (scopes.length === 1 || (accumulates && scopes.every((scope) => isAbove(scope, deepest))))
    return deepest;
  throw severalProviders(token, scopes);
}

export function severalProviders(token: Token, scopes: ProviderScope[]): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_AMBIGUOUS_TOKEN',
    summary: `${describeToken(token)} has ${scopes.length} providers.`,
    details: scopes.map(({ place }) => `One is at ${displayPlace(place)}`),
    fix: "Name a route or a task that sees the one you mean: { at: 'GET /path' }.",
  });
}

function isAbove(scope: ProviderScope, inner: ProviderScope | undefined): boolean {
  return inner !== undefined && (inner === scope || isAbove(scope, inner.parent));
}

/** The route or the task that `at` names. */
export function endpointAt(at: string, { routes, tasks }: Plan): PlanNode {
  const known = new Map<string, PlanNode>([
    ...tasks.map((task) => [task.declaration.name, task] as const),
    ...routes.map((route) => [`${route.declaration.method} ${route.url}`, route] as const),
  ]);
  const [method = '', url = ''] = at.trim().split(/\s+(.*)/s);
  const found = known.get(at) ?? known.get(`${method.toUpperCase()} ${joinUrl(url) || '/'}`);
  if (found) return found;
  const meant = nearMiss(at, known.keys());
  throw new TagliatelleError({
    code: 'TAG_INVALID_ROUTE',
    summary: `The app has no route "${at}"${tasks.length > 0 ? ', and no such task' : ''}.`,
    details: meant ? [`Did you mean "${meant}"?`] : [],
    fix: "Give a method and the route's pattern, such as 'GET /cart/:id', or a task's name.",
  });
}
