import { lazyAjv } from '../../src/validation/ajv-instances';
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

describe('coercion', () => {
  const integer = { type: 'integer' };
  const nothing = { type: 'null' };
  // The sibling needs coercion, which must not spill over.
  const read = async (field, value) => {
    const app = await echoApp({ body: object({ field, sibling: integer }) });
    const results = [
      await app.json({ field: value }),
      await app.json({ field: value, sibling: '1' }),
    ];
    const [alone, beside] = results.map(({ body, paths }) =>
      paths ? `refused ${paths}` : body.field,
    );
    expect(beside).toEqual(alone);
    return alone;
  };

  test.each([
    [{ anyOf: [integer, nothing] }, null],
    [{ oneOf: [integer, nothing] }, null],
    [{ anyOf: [nothing, integer] }, 0],
    [{ anyOf: [nothing, { type: 'string' }] }, ''],
    [{ anyOf: [integer, { type: 'string' }] }, '007'],
    [{ anyOf: [{ type: 'string' }, { type: 'boolean' }] }, false],
    [{ anyOf: [integer, { type: 'array' }] }, [1]],
    [{ type: 'array', items: { anyOf: [integer, nothing] } }, [1, null]],
  ])('%j leaves %j as it is', async (field, value) => {
    expect(await read(field, value)).toEqual(value);
  });

  test.each(['integer', 'number', 'boolean', 'string', 'array'])('null is no %s', async (type) => {
    expect(await read({ type }, null)).toBe('refused field');
  });

  test.each([
    [integer, ' '],
    [integer, [null]],
    [integer, '0x10'],
    [{ type: ['integer', 'null'] }, ''],
    [{ type: 'array' }, ''],
  ])('%j refuses %j', async (field, value) => {
    expect(await read(field, value)).toBe('refused field');
  });

  test.each([
    [integer, '5', 5],
    [{ anyOf: [nothing, integer] }, '5', 5],
    [{ anyOf: [{ type: 'string', format: 'email' }, integer] }, '5', 5],
    [{ type: 'string' }, 5, '5'],
    [{ type: 'boolean' }, 1, true],
    [{ type: 'array', items: integer }, '5', [5]],
  ])('%j reads %j as %j', async (field, value, expected) => {
    expect(await read(field, value)).toEqual(expected);
  });

  test('a branch that failed before coercion has removed nothing', async () => {
    const closed = (properties) => object(properties, { additionalProperties: false });
    const app = await echoApp({
      body: {
        anyOf: [object({ a: integer }, { required: ['a'] }), closed({ c: { type: 'object' } })],
      },
    });
    expect((await app.json({ a: '1', c: 2 })).body).toEqual({ a: 1, c: 2 });
  });
});

test('uniqueItems compares by value, whatever the order of keys', async () => {
  const app = await echoApp({ body: { type: 'array', uniqueItems: true } });
  expect(
    (
      await app.json([
        { a: 1, b: [2] },
        { b: [2], a: 1 },
      ])
    ).details[0].message,
  ).toMatch(/0 and 1/);
  expect((await app.json([1, '1', [1], { a: 1 }, { a: '1' }, null, 'null'])).status).toBe(200);
});

test('a plugin that insists on allErrors, as ajv-errors does, lets coercion work', async () => {
  const insist = (ajv) => {
    if (!ajv.opts.allErrors) throw new Error('allErrors must be true');
    return ajv;
  };
  const options = { ajv: { customOptions: { allErrors: true }, plugins: [insist] } };
  const body = { type: 'array', items: { type: 'boolean' } };
  const app = await echoApp({ body }, { options });
  expect((await app.json([1])).body).toEqual([true]);
  expect((await app.json(['x', 'y'])).paths).toEqual(['0', '1']);
  expect((await app.json(Array(2000).fill('x'))).paths).toEqual(['0']);
});

describe('contains', () => {
  test.each([
    ['a schema', { type: 'object', required: ['id'] }],
    ['a reference', { $ref: '#/definitions/item' }],
  ])('keeps no fault for the items that do not match %s', (_name, contains) => {
    const item = { ...object({ next: { $ref: '#/definitions/item' } }), required: ['id'] };
    // Ajv gathers the same faults without allErrors, but then shows only the last.
    const check = lazyAjv(
      undefined,
      {},
      { allErrors: true },
    )({ type: 'array', contains, definitions: { item } });
    const [misses, parent] = [Array(1000).fill({}), { parentData: {}, parentDataProperty: 'a' }];

    expect([check(misses, parent), check.errors.length]).toEqual([false, 1]);
    expect(check([...misses, { id: 1 }], parent)).toBe(true);
  });

  test('still coerces the item that it looks for', async () => {
    const app = await echoApp({ body: { type: 'array', contains: { type: 'integer' } } });
    expect((await app.json(['x', '5'])).body).toEqual(['x', 5]);
  });
});
