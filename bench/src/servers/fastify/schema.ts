import Fastify, { type FastifyInstance } from 'fastify';
import { acceptDraft, draftSchema, type Draft } from '../../work/draft.js';

export function build(): FastifyInstance {
  return Fastify().post<{ Body: Draft }>('/posts', { schema: { body: draftSchema } }, (request) =>
    acceptDraft(request.body),
  );
}
