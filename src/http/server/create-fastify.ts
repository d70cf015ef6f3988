import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify';
import { DEFAULTS, type ServerOptions } from '../../plan/server-options';
import { answerClientError } from './client-error';

type Options = NonNullable<ServerOptions['options']>;

// Node's own default.
const HEADERS_TIMEOUT = 60_000;

// Fastify's 100 is too short for a slug or a signed token.
const MAX_PARAM_LENGTH = 2048;

/** Makes the Fastify instance. `onUnroutable` answers a URL that the router cannot read. */
export function createFastify(
  server: ServerOptions,
  onUnroutable: FastifyServerOptions['frameworkErrors'],
): FastifyInstance {
  const options: FastifyServerOptions = server.options ?? {};
  const requestTimeout = server.requestTimeout ?? options.requestTimeout ?? DEFAULTS.requestTimeout;
  return Fastify({
    frameworkErrors: onUnroutable,
    clientErrorHandler: answerClientError,
    // A request that has reached us while we close is served like any other.
    return503OnClosing: false,
    ...options,
    ...nodeOptions(options, requestTimeout),
    bodyLimit: server.bodyLimit ?? options.bodyLimit,
    requestTimeout,
    trustProxy: trustedProxies(server.trustProxy ?? options.trustProxy),
    routerOptions: {
      ignoreTrailingSlash: options.ignoreTrailingSlash ?? true,
      maxParamLength: options.maxParamLength ?? MAX_PARAM_LENGTH,
      ...options.routerOptions,
    },
  });
}

/**
 * Node looks for late requests only every 30 seconds, and takes the longer of its two time limits
 * for the whole request. Fastify sets neither, so alone its `requestTimeout` does not hold.
 */
function nodeOptions({ http, https, http2 }: Options, requestTimeout: number): object {
  if (http2) return {};
  const given: { headersTimeout?: number } | undefined | null = https || http;
  const limit = requestTimeout || Infinity;
  const merged = {
    connectionsCheckingInterval: Math.min(1000, Math.ceil(limit / 10)),
    ...given,
    requestTimeout,
    headersTimeout: Math.min(limit, given?.headersTimeout ?? HEADERS_TIMEOUT),
  };
  return https ? { https: merged } : { http: merged };
}

/** Fastify trusts nothing when it is given a number. */
function trustedProxies(trust: ServerOptions['trustProxy']): FastifyServerOptions['trustProxy'] {
  return typeof trust === 'number' ? (_address, hop) => hop < trust : trust;
}
