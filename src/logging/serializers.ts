import type { FastifyReply, FastifyRequest } from 'fastify';
import { pino } from 'pino';
import { isSecretField, isSecretParameter, REDACTED, redactUrl } from './redaction';

const MAX_DEPTH = 10;

// A whole request or reply, Fastify's or Node's, would print its raw headers, out of redaction's reach.
function describeRequest(request: Partial<FastifyRequest> | undefined): unknown {
  if (!request?.raw && !request?.socket) return request;
  const remoteAddress = request.ip ?? request.socket?.remoteAddress;
  return { method: request.method, url: redactUrl(request.url ?? ''), remoteAddress };
}

function describeReply(reply: Partial<FastifyReply> | undefined): unknown {
  return typeof reply?.getHeader === 'function' ? { statusCode: reply.statusCode } : reply;
}

function describeQuery(query: unknown): unknown {
  if (typeof query !== 'object' || query === null || Array.isArray(query)) return query;
  return Object.fromEntries(
    Object.entries(query).map(([name, value]) => [
      name,
      isSecretParameter(name) ? REDACTED : value,
    ]),
  );
}

/** An HTTP client's error holds the request that failed, deeper than pino's paths go. */
function describeError(error: Error): unknown {
  try {
    return withoutCredentials(pino.stdSerializers.err(error), new Set(), 0);
  } catch {
    // A getter or a toJSON threw, which must not keep the error from being logged and answered.
    return { message: error.message, stack: error.stack };
  }
}

function withoutCredentials(given: unknown, seen: Set<unknown>, depth: number): unknown {
  if (typeof given !== 'object' || given === null || ArrayBuffer.isView(given)) return given;
  if (seen.has(given)) return '[Repeated]';
  if (depth > MAX_DEPTH) return '[Object]';
  seen.add(given);
  const { pipe, toJSON } = given as { pipe?: unknown; toJSON?: unknown };
  if (typeof pipe === 'function') return '[Stream]';
  const value: unknown = typeof toJSON === 'function' && depth > 0 ? toJSON.call(given) : given;
  if (typeof value !== 'object' || value === null) return value;
  const clean = (inner: unknown): unknown => withoutCredentials(inner, seen, depth + 1);
  if (Array.isArray(value)) return value.map(clean);
  return Object.fromEntries(
    Object.entries(value).map(([name, inner]) => [
      name,
      isSecretField(name) ? REDACTED : clean(inner),
    ]),
  );
}

/** How the fields that usually hold credentials are written. */
export const SERIALIZERS = {
  req: describeRequest,
  request: describeRequest,
  res: describeReply,
  reply: describeReply,
  query: describeQuery,
  err: describeError,
};
