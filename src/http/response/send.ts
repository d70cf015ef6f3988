import type { FastifyReply } from 'fastify';
import { shareAcrossCopies } from '../../errors/brand';
import type { Draft } from '../../pipeline/outcome/draft';
import { dropHeaders, wasForSuccess } from './headers';

/** A body that a plugin sends by its own means, such as a file. */
export class DelegatedBody {
  constructor(readonly send: (reply: FastifyReply) => unknown) {}
}

shareAcrossCopies(DelegatedBody, 'DelegatedBody');

/** The status to send, given the one that `reply` has. With no status and no body, 204. */
export function statusOf(draft: Draft, reply: FastifyReply): number {
  if (draft.status !== undefined) return draft.status;
  const { statusCode } = reply.raw;
  return draft.body === undefined && statusCode === 200 ? 204 : statusCode;
}

/** Hands a response to Fastify. A delegated body may give a promise. */
export function sendDraft(draft: Draft, reply: FastifyReply): unknown {
  const { headers, body } = draft;
  const status = statusOf(draft, reply);
  if (status !== reply.raw.statusCode) reply.code(status);
  if (status >= 500) dropHeaders(reply, (name, value) => wasForSuccess(name, value, body));
  if (headers) reply.headers(headers);
  if (body instanceof DelegatedBody) return body.send(reply);
  reply.send(body);
  return undefined;
}
