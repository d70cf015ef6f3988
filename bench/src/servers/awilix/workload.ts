import { diContainer, fastifyAwilixPlugin } from '@fastify/awilix';
import { asClass, asFunction, asValue } from 'awilix';
import Fastify, { type FastifyInstance } from 'fastify';
import { Database, findUser, type User } from '../../work/posts.js';
import { PostRepository, PostService, Viewer } from '../../work/services.js';

interface Cradle {
  db: Database;
  user: User;
  viewer: Viewer;
  repository: PostRepository;
}

async function build(): Promise<FastifyInstance> {
  const app = Fastify();
  await app.register(fastifyAwilixPlugin, { disposeOnClose: true, disposeOnResponse: true });
  diContainer.register({
    db: asClass(Database).singleton(),
    viewer: asFunction(({ user }: Cradle) => new Viewer(user)).scoped(),
    repository: asFunction(({ db, viewer }: Cradle) => new PostRepository(db, viewer)).scoped(),
    posts: asFunction(({ repository }: Cradle) => new PostService(repository)).scoped(),
  });
  app.addHook('preHandler', (request, reply, done) => {
    const user = findUser(request.headers.authorization);
    if (!user) return void reply.code(401).send({ error: 'Unauthorized' });
    request.diScope.register({ user: asValue(user) });
    done();
  });
  app.get<{ Params: { id: string } }>('/posts/:id', (request) =>
    request.diScope.resolve<PostService>('posts').show(request.params.id),
  );
  return app;
}

await (await build()).listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
