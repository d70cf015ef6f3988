import 'reflect-metadata';
import { IsInt } from 'class-validator';
import { Body, createPlugin, Interceptor, Middleware, Response, Status } from 'tagliatelle';
import { z } from 'zod';
import { echoApp } from './echo-app';

class Counted {
  @IsInt() count: number;
}
const counted = { type: 'object', required: ['count'], properties: { count: { type: 'integer' } } };

const under = (Tag, props) => (route) => <Tag {...props}>{route}</Tag>;

describe.each([
  ['a class', Counted],
  ['zod', z.object({ count: z.number() })],
  ['JSON Schema', { ...counted, additionalProperties: false }],
])('with %s', (_kind, schema) => {
  test('a guard answers before any hint about the schema', async () => {
    const app = await echoApp({ body: schema }, { wrap: under(Middleware, { use: () => false }) });
    expect(await app.json({})).toMatchObject({ status: 403, details: undefined });
  });

  test('middleware sees the input unvalidated, and the handler validated', async () => {
    let raw;
    const use = ({ query, body }) => void (raw = { query: { ...query }, body: { ...body } });
    const app = await echoApp(
      { querystring: schema, body: schema },
      { wrap: under(Middleware, { use }) },
    );
    const { query, body } = await app.send({ url: '/?count=1', payload: { count: 2, extra: 3 } });
    expect(raw).toEqual({ query: { count: '1' }, body: { count: 2, extra: 3 } });
    expect({ query, body }).toEqual({ query: { count: 1 }, body: { count: 2 } });
  });

  test('an interceptor can catch the failure', async () => {
    const use = (_props, next) => next().catch((error) => ({ caught: error.details[0].path }));
    const app = await echoApp({ body: schema }, { wrap: under(Interceptor, { use }) });
    expect((await app.json({})).reply).toEqual({ caught: 'count' });
  });
});

describe('a response schema', () => {
  const data = { count: 1, password: 'secret' };
  const jsx = (code) => (
    <Response>
      <Status code={code} />
      <Body data={data} />
    </Response>
  );

  describe.each([
    ['on its own', (route) => route],
    ['beneath an interceptor', under(Interceptor, { use: (_props, next) => next() })],
  ])('%s', (_place, wrap) => {
    test.each([
      ['plain data', () => data],
      ['a JSX response', () => jsx(200)],
      ['a JSX response with its own status', () => jsx(201)],
    ])('keeps undeclared fields of %s from leaving', async (_name, answer) => {
      const app = await echoApp({ response: { 200: counted, 201: counted } }, { answer, wrap });
      expect((await app.send({})).reply).toEqual({ count: 1 });
    });
  });
});

describe('a plugin', () => {
  test('can add a parser for another media type', async () => {
    const Csv = createPlugin('Csv', (fastify) => {
      fastify.addContentTypeParser('text/csv', { parseAs: 'string' }, (_request, text, done) =>
        done(null, String(text).split(',')),
      );
    });
    const app = await echoApp(undefined, { wrap: under(Csv, {}) });
    expect((await app.post('a,b', 'text/csv')).body).toEqual(['a', 'b']);
    expect((await app.json([1])).body).toEqual([1]);
  });

  test('can share a schema, whose types convert a query', async () => {
    const Shared = createPlugin('Shared', (fastify) => {
      fastify.addSchema({ $id: 'flag', type: 'boolean' });
    });
    const querystring = { type: 'object', properties: { active: { $ref: 'flag#' } } };
    const app = await echoApp({ querystring }, { wrap: under(Shared, {}) });
    expect((await app.query('active=FALSE')).query).toEqual({ active: false });
  });

  test("reports its own route's schema faults in the same shape", async () => {
    const Extra = createPlugin('Extra', (fastify) => {
      fastify.post('/extra', { schema: { body: counted } }, () => ({}));
    });
    const app = await echoApp(undefined, { wrap: under(Extra, {}) });
    expect((await app.send({ url: '/extra', payload: {} })).reply).toEqual({
      error: 'Validation failed',
      details: [{ in: 'body', path: 'count', message: expect.any(String) }],
    });
  });
});
