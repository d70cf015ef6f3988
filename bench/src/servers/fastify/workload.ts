import Fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import { Database, findUser, type User } from '../../work/posts.js';
import { PostRepository, PostService, Viewer } from '../../work/services.js';

function build(variant?: string): FastifyInstance {
  const app = Fastify({ logger: variant === 'logger' });
  const db = new Database();
  app.decorateRequest('user', null);
  app.addHook('preHandler', (request, reply, done) => {
    const user = findUser(request.headers.authorization);
    if (!user) return void reply.code(401).send({ error: 'Unauthorized' });
    (request as typeof request & { user: User }).user = user;
    done();
  });
  type Request = FastifyRequest<{ Params: { id: string } }>;
  const show = (request: Request) => {
    const viewer = new Viewer((request as Request & { user: User }).user);
    return new PostService(new PostRepository(db, viewer)).show(request.params.id);
  };
  const showAsync = async (request: Request) => {
    const viewer = new Viewer((request as Request & { user: User }).user);
    return new PostService(new PostRepository(db, viewer)).show(request.params.id);
  };
  app.get('/posts/:id', variant === 'async' ? showAsync : show);
  return app;
}

void build(process.argv[2]).listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
