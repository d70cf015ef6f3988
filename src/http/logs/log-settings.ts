import type { FastifyRequest } from 'fastify';
import type { ServerOptions } from '../../plan/server-options';

// As on Fastify, a `logController` takes the place of the two older options.

export function requestIdLabel({ options }: ServerOptions): string {
  return (options?.logController ?? options)?.requestIdLogLabel || 'reqId';
}

export function isRequestLoggingDisabled(
  { options }: ServerOptions,
  request: FastifyRequest,
): boolean {
  try {
    if (options?.logController) return options.logController.isLogDisabled(request);
    const setting = options?.disableRequestLogging;
    return typeof setting === 'function' ? setting(request) : !!setting;
  } catch (err) {
    request.log.error({ err }, 'disableRequestLogging failed');
    return false;
  }
}
