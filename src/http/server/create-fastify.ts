import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify';
import { DEFAULTS, type ServerOptions } from '../../plan/server-options';
import { loggingOptions } from '../logs/fastify-options';
import { parseQuery } from '../request/query';
import { answerClientError } from './client-error';
import { EarlyCallbacks } from './early-callbacks';
import { dropForwardedPorts, trustedProxies } from './proxies';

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
  const usual = { frameworkErrors: onUnroutable, clientErrorHandler: answerClientError };
  const callbacks = new EarlyCallbacks((err, name) =>
    fastify.log.error({ err }, `The ${name} failed`),
  );
  const options = callbacks.guard(server.options ?? {}, usual);
  const requestTimeout = server.requestTimeout ?? options.requestTimeout ?? DEFAULTS.requestTimeout;
  const trustProxy = trustedProxies(server.trustProxy ?? options.trustProxy, (err) =>
    fastify.log.error(
      { err },
      'The trustProxy function failed. Where it does, the proxy is not trusted.',
    ),
  );
  const fastify: FastifyInstance = Fastify({
    ...usual,
    // A request that has reached us while we close is served like any other.
    return503OnClosing: false,
    ...options,
    ...nodeOptions(options, requestTimeout),
    ...loggingOptions(options),
    bodyLimit: server.bodyLimit ?? options.bodyLimit,
    requestTimeout,
    trustProxy,
    routerOptions: {
      ignoreTrailingSlash: options.ignoreTrailingSlash ?? true,
      maxParamLength: options.maxParamLength ?? MAX_PARAM_LENGTH,
      querystringParser: parseQuery,
      ...options.routerOptions,
    },
  });
  callbacks.install(fastify);
  if (trustProxy) fastify.addHook('onRequest', dropForwardedPorts);
  return fastify;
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
