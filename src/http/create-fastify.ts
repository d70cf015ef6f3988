import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify';
import { DEFAULTS, type ServerOptions } from '../plan/server-options';

// Fastify's 100 is too short for a slug or a signed token.
const MAX_PARAM_LENGTH = 2048;

/** Makes the Fastify instance. `onUnroutable` answers a URL that the router cannot read. */
export function createFastify(
  server: ServerOptions,
  onUnroutable: FastifyServerOptions['frameworkErrors'],
): FastifyInstance {
  const options: FastifyServerOptions = server.options ?? {};
  return Fastify({
    frameworkErrors: onUnroutable,
    // A request that has reached us while we close is served like any other.
    return503OnClosing: false,
    ...options,
    bodyLimit: server.bodyLimit ?? options.bodyLimit,
    requestTimeout: server.requestTimeout ?? options.requestTimeout ?? DEFAULTS.requestTimeout,
    trustProxy: trustedProxies(server.trustProxy ?? options.trustProxy),
    routerOptions: {
      ignoreTrailingSlash: options.ignoreTrailingSlash ?? true,
      maxParamLength: options.maxParamLength ?? MAX_PARAM_LENGTH,
      ...options.routerOptions,
    },
  });
}

/** Fastify trusts nothing when it is given a number. */
function trustedProxies(trust: ServerOptions['trustProxy']): FastifyServerOptions['trustProxy'] {
  return typeof trust === 'number' ? (_address, hop) => hop < trust : trust;
}
