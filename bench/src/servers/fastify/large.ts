import Fastify, { type FastifyInstance } from 'fastify';
import { providerOf, routePath } from '../../work/large-app.js';

export function build(routes?: string): FastifyInstance {
  const app = Fastify();
  for (let index = 0; index < Number(routes); index++) {
    app.get(routePath(index), () => ({ service: providerOf(index) }));
  }
  return app;
}
