import type { FastifyInstance, InjectOptions, LightMyRequestResponse } from 'fastify';
import type { StartedApp } from '../app/start';
import type { ProviderScope } from '../container/provider-spec';
import { describeToken, type Resolve, type Token } from '../container/token';
import { nearMiss } from '../errors/near-miss';
import { displayPlace } from '../errors/place';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { Runtime } from '../pipeline/run';
import { joinUrl } from '../plan/url';

/** An app that was started for a test. */
export interface TestApp {
  readonly fastify: FastifyInstance;
  /** Sends a request without opening a port. */
  inject(request: InjectOptions | string): Promise<LightMyRequestResponse>;
  /** Gives a singleton. Where several match, `at` names a route that sees the one you mean. */
  get: Resolve<[options?: { at?: string }]>;
  /** Listens on a free port on loopback, and gives the URL. */
  listen(): Promise<string>;
  close(): Promise<void>;
}

export function toTestApp({ fastify, runtime }: StartedApp): TestApp {
  let url: Promise<string> | undefined;
  const get = (token: Token, { at }: { at?: string } = {}): unknown =>
    runtime.container.get(
      at === undefined ? onlyScope(token, runtime) : scopeAt(at, runtime),
      token,
    );
  return {
    fastify,
    inject: async (request) => fastify.inject(request),
    get: get as TestApp['get'],
    listen: () => (url ??= fastify.listen({ host: '127.0.0.1', port: 0 })),
    close: () => fastify.close(),
  };
}

function onlyScope(token: Token, { container, plan }: Runtime): ProviderScope {
  const all = [...container.graph.tables].filter(([, table]) => table.byToken.has(token));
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
  if (!deepest) return plan.scopes.at(-1) as ProviderScope;
  if (scopes.length === 1 || (accumulates && scopes.every((scope) => isAbove(scope, deepest))))
    return deepest;
  throw new TagliatelleError({
    code: 'TAG_AMBIGUOUS_TOKEN',
    summary: `${describeToken(token)} has ${scopes.length} providers.`,
    details: scopes.map(({ place }) => `One is at ${displayPlace(place)}`),
    fix: "Name a route that sees the one you mean: app.get(token, { at: 'GET /path' }).",
  });
}

function isAbove(scope: ProviderScope, inner: ProviderScope | undefined): boolean {
  return inner !== undefined && (inner === scope || isAbove(scope, inner.parent));
}

function scopeAt(at: string, { plan }: Runtime): ProviderScope {
  const routes = new Map(
    plan.routes.map((route) => [`${route.declaration.method} ${route.url}`, route]),
  );
  const [method = '', url = ''] = at.trim().split(/\s+(.*)/s);
  const route = routes.get(`${method.toUpperCase()} ${joinUrl(url) || '/'}`);
  if (route) return route.scope;
  const meant = nearMiss(at, routes.keys());
  throw new TagliatelleError({
    code: 'TAG_INVALID_ROUTE',
    summary: `The app has no route "${at}".`,
    details: meant ? [`Did you mean "${meant}"?`] : [],
    fix: "Give a method and the route's pattern, such as 'GET /cart/:id'.",
  });
}
