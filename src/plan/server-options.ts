import type { FastifyRequest, FastifyServerOptions } from 'fastify';
import type { PublicError } from './public-error';

export interface ServerOptions {
  /** By default `PORT` from the environment, else 3000. */
  port?: number | string;
  /** By default `HOST` from the environment, else `localhost`. */
  host?: string;
  /** What relative folders are resolved against. */
  root?: string | URL;
  /** Which proxies' `X-Forwarded-*` headers to believe. A number counts hops. */
  trustProxy?: FastifyServerOptions['trustProxy'] | number;
  /** The largest body, in bytes. 1 MiB by default. */
  bodyLimit?: number;
  /** How deeply a JSON body may nest. 128 by default. */
  maxJsonDepth?: number;
  /** The most `details` that a validation failure lists. 20 by default. */
  maxValidationDetails?: number;
  /** Milliseconds that a client has to send its whole request. 30,000 by default, 0 for no limit. */
  requestTimeout?: number;
  /** Milliseconds that closing waits for requests in flight. 10,000 by default. */
  shutdownTimeout?: number;
  /** Milliseconds to go on serving once shutdown has begun, while `Health` says not ready. 0 by default. */
  drainDelay?: number;
  /** Sees every error before it is sent. Return another response, or nothing for the usual one. */
  onError?: (error: Error, request: FastifyRequest, usual: PublicError) => unknown;
  /** Passed to Fastify. */
  options?: FastifyServerOptions & { https?: object | null; http?: object | null; http2?: boolean };
}

export const DEFAULTS = {
  port: 3000,
  host: 'localhost',
  maxJsonDepth: 128,
  maxValidationDetails: 20,
  requestTimeout: 30_000,
  shutdownTimeout: 10_000,
} as const;
