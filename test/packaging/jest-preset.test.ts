import cookie from '@fastify/cookie';
import serveStatic from '@fastify/static';
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import Fastify from 'fastify';
import mercurius from 'mercurius';

it('lets jest run the plugins whose dependencies are ES modules', async () => {
  const app = Fastify();
  await app.register(cookie);
  await app.register(serveStatic, { root: __dirname, serve: false });
  await app.register(swagger);
  await app.register(swaggerUi);
  await app.register(mercurius, {
    schema: 'type Query { one: Int }',
    resolvers: { Query: { one: () => 1 } },
  });
  app.get('/file', (_, reply) =>
    reply.setCookie('a', 'b').download('jest-preset.test.ts', 'a b.txt'),
  );

  expect((await app.inject('/file')).headers).toMatchObject({
    'content-disposition': 'attachment; filename="a b.txt"',
    'set-cookie': expect.stringContaining('a=b'),
  });
  expect((await app.inject('/graphql?query={one}')).json()).toEqual({ data: { one: 1 } });
  expect((await app.inject('/documentation/static/index.css')).statusCode).toBe(200);
  await app.close();
});
