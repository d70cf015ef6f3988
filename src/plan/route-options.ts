import * as is from './tags/prop-rules';

/** What a `Group` sets for the routes beneath it, or an inline route for itself. */
export interface RouteOptions {
  /** The largest body, in bytes. By default `Server`'s. */
  bodyLimit?: number;
  /** Milliseconds from a request's arrival until it gets 503, unless it has a response. 0 is no limit. */
  timeout?: number;
  /** Adds the prop `rawBody`: the body's bytes as they were sent, for checking a signature. */
  rawBody?: boolean;
  /** Fastify's route config, for plugins to read. It is merged key by key. */
  config?: object;
}

export const ROUTE_OPTION_RULES: Record<keyof RouteOptions, is.Rule> = {
  bodyLimit: is.wholeNumber(1),
  timeout: is.rule(
    'a number of milliseconds, from 0 (no limit) to 2147483647',
    is.milliseconds(0).accepts,
  ),
  rawBody: is.aBoolean,
  config: is.anObject,
};

export const NO_ROUTE_OPTIONS: RouteOptions = Object.freeze({});

/** The options among a tag's props, if it has any. */
export function routeOptionsIn(props: RouteOptions): RouteOptions | undefined {
  const { bodyLimit, timeout, rawBody, config } = props;
  const given = { bodyLimit, timeout, rawBody, config };
  const hasAny = Object.values(given).some((value) => value !== undefined);
  return hasAny ? withoutUndefined(given) : undefined;
}

/** The nearer wins, and within `config` key by key. */
export function mergeRouteOptions(
  above: RouteOptions,
  own: RouteOptions | undefined,
): RouteOptions {
  if (!own) return above;
  const config = own.config ? { ...above.config, ...withoutUndefined(own.config) } : above.config;
  return { ...above, ...own, ...(config && { config }) };
}

function withoutUndefined<Fields extends object>(fields: Fields): Fields {
  const kept = { ...fields };
  for (const key in kept) if (kept[key] === undefined) delete kept[key];
  return kept;
}
