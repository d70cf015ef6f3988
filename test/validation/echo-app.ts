import Fastify from 'fastify';
import inject from 'light-my-request';
import { installBodyParsers } from '../../src/http/body/parsers';
import { createSchemaCompiler } from '../../src/validation/compile';

const open = [];
afterEach(() => Promise.all(open.splice(0).map((app) => app.close())));

export async function echoApp(schema?, { path = '/', handler = undefined, ...server } = {}) {
  const app = Fastify({ bodyLimit: server.bodyLimit, ...server.options });
  open.push(app);
  installBodyParsers(app, { maxJsonDepth: server.maxJsonDepth ?? 128 });
  const compile = createSchemaCompiler({
    maxDetails: server.maxValidationDetails ?? 20,
    ajv: server.options?.ajv,
    sharedSchemas: {},
  });
  const { validate, forFastify } = compile(schema ?? {});
  const seen = [];
  app.setErrorHandler((e, _q, reply) =>
    reply.code(e.statusCode ?? 500).send({ error: e.message, details: e.details }),
  );
  app.post(path, { schema: forFastify, validatorCompiler: () => () => true }, async (r) => {
    const input = { params: r.params, query: r.query, body: r.body, headers: r.headers };
    const props = { ...input, ...(await validate?.(input)) };
    seen.push(props);
    return handler ? handler(props) : {};
  });
  await app.ready();
  const send = async (request) => {
    seen.length = 0;
    const response = await inject(app.routing, { method: 'POST', url: '/', ...request });
    const reply = response.json();
    return {
      status: response.statusCode,
      reply,
      error: reply.error,
      details: reply.details,
      paths: reply.details?.map(({ path }) => path),
      ...seen[0],
    };
  };
  const post = (payload, type = 'application/json', headers = {}) =>
    send({ payload, headers: { 'content-type': type, ...headers } });
  return {
    send,
    post,
    json: (value) => post(JSON.stringify(value)),
    form: (text) => post(text, 'application/x-www-form-urlencoded'),
    query: (text) => send({ url: `/?${text}` }),
  };
}
