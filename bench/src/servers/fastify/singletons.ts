import Fastify, { type FastifyInstance } from 'fastify';
import { Database } from '../../work/posts.js';
import { Catalog } from '../../work/services.js';

export function build(): FastifyInstance {
  const catalog = new Catalog(new Database());
  return Fastify().get<{ Params: { id: string } }>('/posts/:id', (request) =>
    catalog.find(request.params.id),
  );
}
