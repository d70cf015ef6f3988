import Fastify, { type FastifyInstance } from 'fastify';
import { Database, findUser, type User } from '../../work/posts.js';
import { PostRepository, PostService, Viewer } from '../../work/services.js';

export function build(): FastifyInstance {
  const app = Fastify();
  const db = new Database();
  app.decorateRequest('user', null);
  app.addHook('preHandler', (request, reply, done) => {
    const user = findUser(request.headers.authorization);
    if (!user) return void reply.code(401).send({ error: 'Unauthorized' });
    (request as typeof request & { user: User }).user = user;
    done();
  });
  app.get<{ Params: { id: string } }>('/posts/:id', (request) => {
    const viewer = new Viewer((request as typeof request & { user: User }).user);
    return new PostService(new PostRepository(db, viewer)).show(request.params.id);
  });
  return app;
}
