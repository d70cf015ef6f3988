import { isIP } from 'node:net';
import { types } from 'node:util';
import type { FastifyReply, FastifyRequest, FastifyServerOptions } from 'fastify';
import type { ServerOptions } from '../../plan/server-options';

const FORWARDED_FOR = 'x-forwarded-for';

/** Fastify's `trustProxy` for ours. It trusts nothing when it is given a number. */
export function trustedProxies(
  trust: ServerOptions['trustProxy'],
  report: (error: unknown) => void,
): FastifyServerOptions['trustProxy'] {
  if (typeof trust === 'number') return (_address, hop) => hop < trust;
  if (typeof trust !== 'function') return trust;
  let hasReported = false;
  // It runs whenever `request.ip` is read, as for a log line, where nothing would catch its error.
  return (address, hop) => {
    try {
      const verdict: unknown = trust(address, hop);
      if (!types.isPromise(verdict)) return Boolean(verdict);
      verdict.catch(() => undefined);
      throw new TypeError('It returned a promise, and has to answer at once.');
    } catch (error) {
      const isFirst = !hasReported;
      hasReported = true;
      if (isFirst) report(error);
      return false;
    }
  };
}

/** Some proxies, such as Azure's, forward the client's port too, which changes with each connection. */
export function dropForwardedPorts(
  request: FastifyRequest,
  _reply: FastifyReply,
  done: () => void,
): void {
  const { headers } = request.raw;
  const given = headers[FORWARDED_FOR];
  if (typeof given === 'string' && given.includes(':')) {
    // Only while Fastify reads it, so that a proxy with a port is recognised too.
    headers[FORWARDED_FOR] = given.split(',').map(addressIn).join(',');
    const { ip, ips } = request;
    headers[FORWARDED_FOR] = given;
    const own = { configurable: true, writable: true };
    Object.defineProperties(request, { ip: { ...own, value: ip }, ips: { ...own, value: ips } });
  }
  done();
}

function addressIn(entry: string): string {
  const text = entry.trim();
  if (isIP(text)) return text;
  const address = text.replace(/:\d{1,5}$/, '').replace(/^\[(.*)\]$/, '$1');
  return isIP(address) ? address : text;
}
