import Fastify, { type FastifyInstance } from 'fastify';
import { Database } from '../../work/posts.js';
import { Catalog } from '../../work/services.js';

function build(): FastifyInstance {
  const catalog = new Catalog(new Database());
  return Fastify().get<{ Params: { id: string } }>('/posts/:id', (request) =>
    catalog.find(request.params.id),
  );
}

void build().listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
