import { METHODS } from 'node:http';
import type { FastifyReply, FastifyRequest, onRequestHookHandler } from 'fastify';
import { routerPattern } from '../../plan/url';
import type { Exchange, Site } from '../exchange';
import { logWhenEnded } from './access-log';
import { openExchange } from './open-exchange';
import { watchWire } from './body/wire';
import type { EarlyRefusals } from './early-refusals';
import type { RouteTable, TableEntry } from '../routing/route-table';
import { siteOf } from '../routing/sites';
import { wrongMethod } from '../routing/wrong-method';
import { wasHandedOver } from '../server/node-internals';

type Done = (error?: Error | null) => void;

/** The first hook of every request: what has to happen before any plugin, and before the body is read. */
export function entryHook(table: RouteTable, refusals: EarlyRefusals): onRequestHookHandler {
  const enter = (site: Site, request: FastifyRequest, reply: FastifyReply, done: Done): void => {
    const exchange = open(site, request, reply);
    if (site.node.declaration.kind !== 'route') restoreParamNames(site, request);
    addCors(exchange, (error) =>
      error ? refusals.refuse(exchange, error, done) : refusals.count(exchange, done),
    );
  };

  return (request, reply, done) => {
    if (wasHandedOver(request.raw)) closeAfterResponse(reply);
    if (request.raw.headers['content-encoding'] !== undefined) watchWire(request);
    const site = siteOf(request);
    const asked = preflightMethod(request);
    if (asked === undefined && !request.is404)
      return enter(site ?? table.commonSite(), request, reply, done as Done);

    const routes = table.routesAt(request.url);
    const known =
      routes.find((route) => route.method === asked) ?? routes.find((route) => !route.isCatchAll);
    if (asked !== undefined) {
      const target = known?.site ?? table.commonSite();
      const exchange = open(request.is404 ? target : (site ?? target), request, reply);
      return preflight(exchange, target, asked, routes, done as Done);
    }
    if (site && !known) return enter(site, request, reply, done as Done);
    const exchange = open(known?.site ?? table.commonSite(), request, reply);
    addCors(exchange, (error) =>
      refusals.refuse(exchange, error ?? wrongMethod(routes, reply), done as Done),
    );
  };
}

/**
 * Node has let go of an upgrade's connection. @fastify/websocket closes it after a refusal only if
 * its own hook has run, and a layer above the plugin comes first.
 */
function closeAfterResponse({ raw, request }: FastifyReply): void {
  raw.shouldKeepAlive = false;
  raw.once('finish', () => request.raw.socket.destroy());
}

function preflightMethod({ raw }: FastifyRequest): string | undefined {
  if (raw.method !== 'OPTIONS' || raw.headers.origin === undefined) return undefined;
  return raw.headers['access-control-request-method']?.toUpperCase();
}

function open(site: Site, request: FastifyRequest, reply: FastifyReply): Exchange {
  const exchange = openExchange(site, request, reply);
  if (site.logsRequests) logWhenEnded(exchange);
  for (const arrive of site.arrivals) arrive(exchange);
  return exchange;
}

/** A plugin's route may stand beneath a prefix such as `/:user-id`. */
function restoreParamNames({ node }: Site, request: FastifyRequest): void {
  if (!node.url.includes('-')) return;
  renameParams(request, routerPattern(node.url).renames);
}

/** A second call changes nothing. */
export function renameParams(request: FastifyRequest, renames: [string, string][]): void {
  const params = request.params as Record<string, string>;
  for (const [from, to] of renames) {
    if (params[from] !== undefined || from === '*') params[to] = params[from] ?? params[to] ?? '';
    delete params[from];
  }
}

function addCors({ track: site, request, reply }: Exchange, done: Done): void {
  if (site.cors) site.cors.addHeaders(request, reply, done);
  else done();
}

/** A preflight is answered by the `Cors` of the route that it asks about. */
function preflight(
  exchange: Exchange,
  target: Site,
  asked: string,
  routes: TableEntry[],
  done: Done,
): void {
  const { request, reply } = exchange;
  const { cors } = target;
  const asPlainOptions = (): void => done(request.is404 ? wrongMethod(routes, reply) : undefined);
  if (!cors) return asPlainOptions();

  const own = routes.filter((route) => route.site.cors === cors).map((route) => route.method);
  // Where there is no route, the browser is let through to see the 404.
  const methods = own.length > 0 ? own : METHODS.filter((method) => method === asked);
  cors.preflight(methods, request, reply, (error) => {
    if (error) return done(error);
    const passesOn = cors.options.preflightContinue === true || cors.options.preflight === false;
    if (passesOn && !request.is404) return asPlainOptions();
    reply.code(204).send();
  });
}
