import * as v from 'valibot';
import { z } from 'zod';
import { z as zod3 } from 'zod/v3';
import { echoApp } from './echo-app';

enum Level {
  Low = 1,
  High = 2,
}

describe.each([
  ['zod', z],
  ['zod 3', zod3 as unknown as typeof z],
])('%s', (_name, zod) => {
  const read = async (field, text) => {
    const app = await echoApp({ querystring: zod.object({ field }) });
    const { query, paths } = await app.query(`field=${text}`);
    return paths ? 'refused' : query.field;
  };

  test('a coerced boolean reads "false" as false, and refuses other words', async () => {
    expect(await read(zod.coerce.boolean(), 'false')).toBe(false);
    expect(await read(zod.coerce.boolean(), 'maybe')).toBe('refused');
  });

  test('a coerced number refuses empty text', async () => {
    expect(await read(zod.coerce.number(), '')).toBe('refused');
  });

  test('text is converted for a bigint, a mixed tuple, and a number that may be a word', async () => {
    expect(await read(zod.bigint(), '9007199254740993')).toBe(9007199254740993n);
    expect(await read(zod.tuple([zod.string(), zod.number()]), '1&field=2')).toEqual(['1', 2]);
    const limit = zod.union([zod.literal('all'), zod.number()]);
    expect([await read(limit, '5'), await read(limit, 'all')]).toEqual([5, 'all']);
  });

  test('query text is converted through every wrapper', async () => {
    const number = zod.number();
    const fields = [
      number.default(1).readonly(),
      number.nullable(),
      number.brand(),
      number.refine(Boolean).transform(Number),
      number.pipe(number),
      number.and(number),
      zod.lazy(() => number),
      zod.union([zod.literal(2), zod.boolean()]),
      zod.nativeEnum(Level),
    ];
    for (const field of fields) expect(await read(field, '2')).toBe(2);
    expect(await read(zod.tuple([number]), '2')).toEqual([2]);
    expect(await read(zod.date(), '2020-01-02')).toEqual(new Date('2020-01-02'));
  });

  test('a schema that reads text itself gets the text', async () => {
    expect(
      await read(
        zod.preprocess((text) => text === '1', zod.boolean()),
        '1',
      ),
    ).toBe(true);
    expect(
      await read(
        zod.string().transform((text) => text.length),
        '007',
      ),
    ).toBe(3);
    expect(await read(zod.number().catch(1), 'x')).toBe(1);
  });

  test('a recursive schema can describe a query', async () => {
    const node = () => zod.object({ id: zod.number(), parent: zod.lazy(node).optional() });
    const app = await echoApp({ querystring: node() });
    expect((await app.query('id=1')).query).toEqual({ id: 1 });
  });

  test('a query field can be a list of itself', async () => {
    const tree = () => zod.union([zod.number(), zod.array(zod.lazy(tree))]);
    expect(await read(tree(), '1&field=2')).toEqual([1, 2]);
  });

  test('an async refinement is awaited', async () => {
    const app = await echoApp({
      body: zod.object({ name: zod.string().refine(async (name) => name !== 'ann') }),
    });
    expect((await app.json({ name: 'bo' })).body).toEqual({ name: 'bo' });
    expect((await app.json({ name: 'ann' })).paths).toEqual(['name']);
  });

  test('a nested list with a fault in every item is a 400', async () => {
    const app = await echoApp({ body: zod.array(zod.array(zod.string())) });
    expect((await app.json([Array(150_000).fill(0)])).status).toBe(400);
  });

  test('a refinement that throws is a 500', async () => {
    const app = await echoApp({ body: zod.number().refine((digits) => (1).toFixed(digits)) });
    expect((await app.json(1000)).status).toBe(500);
  });
});

test('valibot takes no array for a record or a recursive object', async () => {
  const node = v.object({
    next: v.optional(v.lazy(() => node)),
    tags: v.optional(v.record(v.string(), v.string())),
  });
  const app = await echoApp({ body: node });
  expect((await app.json({ next: { next: {}, tags: {} } })).status).toBe(200);
  expect((await app.json({ next: { next: [], tags: [] } })).paths).toEqual([
    'next.next',
    'next.tags',
  ]);
});

test('records convert their values', async () => {
  for (const querystring of [z.record(z.string(), z.number()), v.record(v.string(), v.number())]) {
    const app = await echoApp({ querystring });
    expect((await app.query('a=1&b=2')).query).toEqual({ a: 1, b: 2 });
  }
});

test('the JSON Schema that zod generates is usable', async () => {
  const app = await echoApp({ querystring: z.toJSONSchema(z.object({ page: z.number() })) });
  expect((await app.query('page=2')).query).toEqual({ page: 2 });
});

test("another library's query is converted by the JSON Schema it offers", async () => {
  const input = () => ({ type: 'object', properties: { page: { type: 'number' } } });
  const standard = {
    version: 1,
    vendor: 'other',
    validate: (value) => ({ value }),
    jsonSchema: { input },
  };
  const app = await echoApp({ querystring: { '~standard': standard } });
  expect((await app.query('page=2')).query).toEqual({ page: 2 });
});

test('an address that lost its plus sign is told so', async () => {
  const app = await echoApp({ querystring: z.object({ to: z.email() }) });
  expect((await app.query('to=ann+news@example.com')).details[0].message).toContain('%2B');
  expect((await app.query('to=no+address')).details[0].message).not.toContain('%2B');
});

test("valibot's long asynchronous lists and records keep their values and paths", async () => {
  const item = v.pipeAsync(
    v.number(),
    v.checkAsync(async (n) => n >= 0),
    v.transform((n) => n + 1),
  );
  const body = v.objectAsync({ list: v.arrayAsync(item), byId: v.recordAsync(v.string(), item) });
  const app = await echoApp({ body });
  const from = (first) => {
    const list = Array.from({ length: 600 }, (_, n) => first + n);
    return { list, byId: { ...list } };
  };
  expect((await app.json(from(0))).body).toEqual(from(1));
  const faulty = from(0);
  faulty.list[599] = faulty.byId[70] = -1;
  expect((await app.json(faulty)).paths).toEqual(['list.599', 'byId.70']);
});

describe.each([
  ['zod', z],
  ['zod 3', zod3 as unknown as typeof z],
])('%s with a callback that rejects', (_name, zod) => {
  test.each([
    ['refine', (fail) => zod.string().refine(fail)],
    ['superRefine', (fail) => zod.string().superRefine(fail)],
    ['transform', (fail) => zod.string().transform(fail)],
    ['a lazy part', (fail, part = zod.string().refine(fail)) => zod.lazy(() => part)],
  ])('leaves no promise unhandled: %s', async (_kind, make) => {
    const chain = [];
    // Notes each promise that is derived from it, and whether that has a handler.
    class Traced extends Promise<never> {
      isHandled = false;
      override then(onValue?, onError?) {
        this.isHandled = true;
        const next = super.then(onValue, onError);
        if (!onError) chain.push(next);
        return next as never;
      }
    }
    const fail = () => chain[chain.push(Traced.reject(new Error('no database'))) - 1];
    const app = await echoApp({ body: zod.object({ a: make(fail) }) });

    for (const a of ['small', 'large'.repeat(10_000)])
      expect((await app.json({ a })).status).toBe(500);
    expect(chain.filter(({ isHandled }) => !isHandled)).toEqual([]);
  });
});
