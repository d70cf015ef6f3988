import Fastify, { type FastifyInstance } from 'fastify';
import { acceptDraft, draftSchema, type Draft } from '../../work/draft.js';

function build(): FastifyInstance {
  return Fastify().post<{ Body: Draft }>('/posts', { schema: { body: draftSchema } }, (request) =>
    acceptDraft(request.body),
  );
}

void build().listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
