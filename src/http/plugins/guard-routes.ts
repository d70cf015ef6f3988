import { types } from 'node:util';
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { isWithin } from '../../plan/nodes';
import type { OwnRoutes } from '../routing/own-routes';
import { exchangeIn, type Site } from '../exchange';
import type { RouteTable } from '../routing/route-table';
import { SITE, siteIn } from '../routing/sites';
import { replaceMethod } from './fastify-internals';
import { gate, wasRefused, type Hook } from './gate';
import type { MissedHooks } from './missed-hooks';
import { gatesTo, stateOf } from './position';
import type { SiblingRoutes } from './sibling-routes';

type Handler = (this: unknown, ...args: unknown[]) => unknown;

export interface HookOptions {
  config?: object;
  onRequest?: unknown;
  preValidation?: unknown;
  preHandler?: unknown;
}

export function hooksIn(option: unknown): Hook[] {
  return [option ?? []].flat() as Hook[];
}

/** Puts every route and not-found handler that a plugin adds behind the layers above the plugin. */
export function guardPluginRoutes(
  root: FastifyInstance,
  own: OwnRoutes,
  table: RouteTable,
  siblings: SiblingRoutes,
  missed: MissedHooks,
): void {
  root.addHook('onRoute', function (route) {
    if (own.has(route)) return;
    const { position } = stateOf(this);
    const site = siteOfCopy(route, position.site) ?? position.site;
    const gates = gatesTo(position.site, this);
    route.bodyLimit ??= site.node.routeOptions.bodyLimit;
    Object.assign(route, guarded(route, site, gates));
    if (gates.length > 0) keepGates(route, gates);
    siblings.add(this, route);
    route.handler = holdingScope(route.handler as Handler) as RouteOptions['handler'];
    for (const method of [route.method].flat()) {
      const isCatchAll = route.url.endsWith('*');
      table.add({ method, url: route.url, site, isCatchAll, required: [] });
    }
  });

  const setNotFoundHandler = root.setNotFoundHandler as Handler;
  replaceMethod(root, 'setNotFoundHandler', function (first?: unknown, second?: unknown) {
    const [options = {}, handler] = (
      typeof first === 'function' ? [{}, first] : [first, second]
    ) as [HookOptions | undefined, Handler | undefined];
    const { site } = stateOf(this).position;
    // `reply.callNotFound()` skips every stage before `preHandler`.
    const preHandler = [missed.catchUp(this), gate(site), ...hooksIn(options.preHandler)];
    const all = { ...options, ...guarded(options, site, gatesTo(site, this)), preHandler };
    return setNotFoundHandler.call(this, all, handler && holdingScope(handler));
  });
}

/** A plugin's copy of a route that it covers, such as an alias, keeps that route's `Cors` and `Logger`. */
function siteOfCopy(route: RouteOptions, site: Site): Site | undefined {
  const original = siteIn(route.config);
  const scope = (site.node.selfClosing && site.node.parent) || site.node;
  if (!original || !isWithin(original.node, scope)) return undefined;
  const { cors, logger, logsRequests } = original;
  return { ...site, cors, logger, logsRequests };
}

/** Layers see the parsed body, so beneath one, a route's `onRequest` hooks have to wait for it too. */
function guarded(options: HookOptions, site: Site, gates: Hook[]): HookOptions {
  const config = { ...site.node.routeOptions.config, ...options.config, [SITE]: site };
  if (site.steps.length === 0) return { config };
  const own = [...hooksIn(options.onRequest), ...hooksIn(options.preValidation)];
  return { config, onRequest: [], preValidation: [...gates, ...own] };
}

/** Another plugin's `onRoute` hook may assign a route its hooks, rather than add to them. */
function keepGates(route: HookOptions, gates: Hook[]): void {
  let hooks = hooksIn(route.preValidation);
  Object.defineProperty(route, 'preValidation', {
    enumerable: true,
    configurable: false,
    get: () => hooks,
    set(value: unknown) {
      const given = hooksIn(value);
      hooks = [...gates.filter((hook) => !given.includes(hook)), ...given];
    },
  });
}

/** Keeps the request's scope open until a plugin's handler has settled. */
function holdingScope(handler: Handler): Handler {
  return function (...args) {
    // A WebSocket handler takes the socket first.
    const exchange =
      exchangeIn(args[0] as FastifyRequest) ?? exchangeIn(Object(args[1]) as FastifyRequest);
    if (!exchange) return handler.apply(this, args);
    // An upgrade has hijacked the reply by now, and has passed the last gate to get there.
    if (exchange.request === args[0] && wasRefused(exchange)) return undefined;
    exchange.enterHandler();
    exchange.hold();
    let result: unknown;
    try {
      return (result = handler.apply(this, args));
    } finally {
      const release = (): void => exchange.release();
      if (types.isPromise(result)) exchange.passage.waitFor(result.then(release, release));
      else release();
    }
  };
}
