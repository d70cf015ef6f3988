import type { FastifyReply } from 'fastify';
import { DelegatedBody, type Draft } from '../../pipeline/outcome/draft';

/** Hands a response to Fastify. A delegated body may give a promise. */
export function sendDraft(draft: Draft, reply: FastifyReply): unknown {
  const { headers, body } = draft;
  const status = draft.statusOn(reply);
  if (status !== reply.raw.statusCode) reply.code(status);
  if (headers) reply.headers(headers);
  if (body instanceof DelegatedBody) return body.send(reply);
  reply.send(body);
  return undefined;
}
