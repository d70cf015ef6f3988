import Fastify, { type FastifyInstance } from 'fastify';
import { providerOf, routePath } from '../../work/large-app.js';

function build(routes?: string): FastifyInstance {
  const app = Fastify();
  for (let index = 0; index < Number(routes); index++) {
    app.get(routePath(index), () => ({ service: providerOf(index) }));
  }
  return app;
}

void build(process.argv[2]).listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
