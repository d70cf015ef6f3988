import { echoApp } from './echo-app';

const object = (properties, rest = {}) => ({ type: 'object', properties, ...rest });

test("defaults, coercion and extra fields follow Fastify's rules", async () => {
  const properties = { count: { type: 'integer' }, unit: { type: 'string', default: 'kg' } };
  const open = await echoApp({ body: object(properties) });
  expect((await open.json({ count: '2', extra: 1 })).body).toEqual({
    count: 2,
    unit: 'kg',
    extra: 1,
  });
  const closed = await echoApp({ body: object(properties, { additionalProperties: false }) });
  expect((await closed.json({ extra: 1 })).body).toEqual({ unit: 'kg' });
});

test("with Ajv's coercion off, JSON is strict and a query is still converted", async () => {
  const schema = object({ count: { type: 'integer' } });
  const options = { ajv: { customOptions: { coerceTypes: false } } };
  const app = await echoApp({ body: schema, querystring: schema }, { options });
  expect((await app.json({ count: '2' })).paths).toEqual(['count']);
  expect((await app.send({ url: '/?count=2', payload: {} })).query).toEqual({ count: 2 });
});

test("the number of details stays bounded under Ajv's allErrors", async () => {
  const options = { ajv: { customOptions: { allErrors: true } } };
  const app = await echoApp({ body: { type: 'array', items: { type: 'object' } } }, { options });
  expect((await app.json(Array(100).fill(0))).details).toHaveLength(20);
});

test.each(['array', 'string', 'number', 'boolean'])(
  'no body is not coerced to the type %s',
  async (type) => {
    const app = await echoApp({ body: { type } });
    expect(await app.post('')).toMatchObject({ status: 400, paths: [''] });
  },
);

test('a schema that allows null makes the body optional', async () => {
  const app = await echoApp({ body: { type: ['object', 'null'] } });
  expect(await app.post('')).toMatchObject({ status: 200, body: undefined });
});

test('a query is converted through references, combinators and additionalProperties', async () => {
  const querystring = {
    type: 'object',
    definitions: { flag: { type: 'boolean' } },
    allOf: [object({ active: { $ref: '#/definitions/flag' } })],
  };
  const app = await echoApp({ querystring });
  expect((await app.query('active=FALSE')).query).toEqual({ active: false });
  const flags = await echoApp({
    querystring: object({}, { additionalProperties: { type: 'boolean' } }),
  });
  expect((await flags.query('a=True')).query).toEqual({ a: true });
});

test('a query is converted through patternProperties', async () => {
  const patternProperties = { '^min': { type: 'number' }, '^is': { type: 'boolean' } };
  const app = await echoApp({ querystring: { type: 'object', patternProperties } });
  const { query } = await app.query('minAge=5&isNew=FALSE&name=1');
  expect(query).toEqual({ minAge: 5, isNew: false, name: '1' });
  expect((await app.query('minAge=0x10')).paths).toEqual(['minAge']);
});

test('headers stay whole under additionalProperties: false', async () => {
  const app = await echoApp({ headers: object({}, { additionalProperties: false }) });
  expect((await app.send({ headers: { 'x-other': 'kept' } })).headers['x-other']).toBe('kept');
});

test('an $async schema is awaited', async () => {
  const app = await echoApp({ body: object({}, { $async: true, required: ['a'] }) });
  expect((await app.json({ a: 1 })).body).toEqual({ a: 1 });
  expect((await app.json({})).paths).toEqual(['a']);
});

test('a schema for each media type refuses the other types', async () => {
  const content = { 'application/json': { schema: object({}, { required: ['a'] }) } };
  const app = await echoApp({ body: { content } });
  expect((await app.post('{}', 'Application/JSON; charset=utf-8')).paths).toEqual(['a']);
  expect((await app.form('b=1')).status).toBe(415);
  expect((await app.send({})).status).toBe(400);
});
