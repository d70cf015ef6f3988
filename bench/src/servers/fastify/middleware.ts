import Fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';

const NAMES = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j'] as const;
type Counted = FastifyRequest & Record<(typeof NAMES)[number], number>;

// Written out, because computed keys are slower than the code that people write.
const steps: ((request: Counted) => unknown)[] = [
  (request) => (request.a = 1),
  (request) => (request.b = request.a + 1),
  (request) => (request.c = request.b + 1),
  (request) => (request.d = request.c + 1),
  (request) => (request.e = request.d + 1),
  (request) => (request.f = request.e + 1),
  (request) => (request.g = request.f + 1),
  (request) => (request.h = request.g + 1),
  (request) => (request.i = request.h + 1),
  (request) => (request.j = request.i + 1),
];

function build(variant?: string): FastifyInstance {
  const app = Fastify();
  for (const name of NAMES) app.decorateRequest(name, 0);
  for (const step of steps) {
    if (variant === 'async') {
      app.addHook('preHandler', async (request) => {
        step(request as Counted);
      });
    } else {
      app.addHook('preHandler', (request, _reply, done) => {
        step(request as Counted);
        done();
      });
    }
  }
  return app.get('/steps', (request) => ({ steps: (request as Counted).j }));
}

void build(process.argv[2]).listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
