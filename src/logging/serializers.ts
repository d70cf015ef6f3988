import type { FastifyReply, FastifyRequest } from 'fastify';
import { describeError } from './error-fields/describe-error';
import { withErrorsDescribed } from './error-fields/find-errors';
import { isSecretParameter, REDACTED, redactUrl } from './redaction';

// A whole request or reply, Fastify's or Node's, would print its raw headers, out of redaction's reach.
function describeRequest(request: Partial<FastifyRequest> | undefined): unknown {
  if (!request?.raw && !request?.socket) return withErrorsDescribed(request);
  const remoteAddress = request.ip ?? request.socket?.remoteAddress;
  return { method: request.method, url: redactUrl(request.url ?? ''), remoteAddress };
}

function describeReply(reply: Partial<FastifyReply> | undefined): unknown {
  return typeof reply?.getHeader === 'function'
    ? { statusCode: reply.statusCode }
    : withErrorsDescribed(reply);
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

/** How the fields that usually hold credentials are written. */
export const SERIALIZERS = {
  req: describeRequest,
  request: describeRequest,
  res: describeReply,
  reply: describeReply,
  query: describeQuery,
  err: describeError,
};
