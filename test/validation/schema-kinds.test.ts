import 'reflect-metadata';
import { Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsInt,
  IsNumber,
  IsOptional,
  IsString,
  Min,
  ValidateNested,
} from 'class-validator';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as zod3 } from 'zod/v3';
import { echoApp } from './echo-app';
import { withoutMetadata } from './without-metadata';

function classes() {
  class Item {
    @IsNumber() @Min(0) price: number;
  }
  class Address {
    @IsOptional() @IsString() city?: string;
  }
  class Order {
    @IsString() name: string;
    @ValidateNested() @Type(() => Address) address: Address;
    @IsArray() @ValidateNested({ each: true }) @Type(() => Item) items: Item[];
  }
  class Filter {
    @IsOptional() @IsBoolean() active?: boolean;
    @IsOptional() @IsInt() page?: number;
    @IsOptional() @IsString() code?: string;
    @IsOptional() @IsInt({ each: true }) ids?: number[];
    @IsOptional() @IsString({ each: true }) tags?: string[];
  }
  class Tracing {
    @IsInt() 'X-Attempt': number;
  }
  return { order: Order, filter: Filter, tracing: Tracing };
}

const object = (properties, required = []) => ({ type: 'object', properties, required });
const list = (items) => ({ type: 'array', items });
const jsonSchemas = {
  order: object(
    {
      name: { type: 'string' },
      address: object({ city: { type: 'string' } }),
      items: list(object({ price: { type: 'number', minimum: 0 } }, ['price'])),
    },
    ['name', 'address', 'items'],
  ),
  filter: object({
    active: { type: 'boolean' },
    page: { type: 'integer' },
    code: { type: 'string' },
    ids: list({ type: 'integer' }),
    tags: list({ type: 'string' }),
  }),
  tracing: object({ 'X-Attempt': { type: 'integer' } }, ['X-Attempt']),
};

function standardSchemas(lib, price) {
  const { optional } = lib;
  return {
    order: lib.object({
      name: lib.string(),
      address: lib.object({ city: optional(lib.string()) }),
      items: lib.array(lib.object({ price })),
    }),
    filter: lib.object({
      active: optional(lib.boolean()),
      page: optional(lib.number()),
      code: optional(lib.string()),
      ids: optional(lib.array(lib.number())),
      tags: optional(lib.array(lib.string())),
    }),
    tracing: lib.object({ 'X-Attempt': lib.number() }),
  };
}

const valid = { name: 'Ann', address: { city: 'Pisa' }, items: [{ price: 1.5 }] };

describe.each([
  ['a class', classes()],
  ['a class with no decorator metadata', withoutMetadata(classes)],
  ['JSON Schema', jsonSchemas],
  ['zod', standardSchemas(z, z.number().min(0))],
  ['zod mini', standardSchemas(mini, mini.number().check(mini.minimum(0)))],
  ['zod 3', standardSchemas(zod3, zod3.number().min(0))],
  ['valibot', standardSchemas(v, v.pipe(v.number(), v.minValue(0)))],
])('%s', (_kind, { order, filter, tracing }) => {
  test('gives the handler a valid body', async () => {
    const app = await echoApp({ body: order });
    expect((await app.json(valid)).body).toEqual(valid);
  });

  test('reports a fault in the one error shape, and the handler does not run', async () => {
    const app = await echoApp({ body: order });
    const result = await app.json({ ...valid, items: [{ price: 1 }, { price: -1 }] });
    expect(result.status).toBe(400);
    expect(result.reply).toEqual({
      error: 'Validation failed',
      details: [{ in: 'body', path: 'items.1.price', message: expect.stringMatching(/\w/) }],
    });
    expect(result).not.toHaveProperty('body');
  });

  test('names a missing field', async () => {
    const app = await echoApp({ body: order });
    expect((await app.json({ ...valid, name: undefined })).paths).toEqual(['name']);
  });

  test.each([[[]], [[{}]], [null], ['text'], [0], [true], [undefined]])(
    'refuses %j where an object is declared, at any depth',
    async (wrong) => {
      const whole = await echoApp({ body: filter });
      expect(await whole.json(wrong)).toMatchObject({ status: 400, paths: [''] });
      const app = await echoApp({ body: order });
      expect((await app.json({ ...valid, address: wrong })).paths).toEqual(['address']);
      const { paths } = await app.json({ ...valid, items: [wrong] });
      expect(paths).toEqual([expect.stringMatching(/^items\.0/)]);
    },
  );

  test('refuses a request with no body and no Content-Type', async () => {
    const app = await echoApp({ body: filter });
    expect(await app.send({})).toMatchObject({ status: 400, paths: [''] });
  });

  test('reads booleans in a query in any letter case', async () => {
    const app = await echoApp({ querystring: filter });
    for (const word of ['false', 'False', 'FALSE']) {
      expect((await app.query(`active=${word}`)).query).toEqual({ active: false });
    }
    expect((await app.query('active=True')).query).toEqual({ active: true });
  });

  test('converts a query to the declared types, and leaves text alone', async () => {
    const app = await echoApp({ querystring: filter });
    const { query } = await app.query('page=-2&code=007&ids=1&ids=2&tags=true&tags=3');
    expect(query).toEqual({ page: -2, code: '007', ids: [1, 2], tags: ['true', '3'] });
  });

  test('takes one value for a list as a list of one', async () => {
    const app = await echoApp({ querystring: filter });
    expect((await app.query('ids=7&tags=a,b')).query).toEqual({ ids: [7], tags: ['a,b'] });
  });

  test('refuses text that is not a boolean or a number', async () => {
    const app = await echoApp({ querystring: filter });
    const unreadable = {
      active: ['maybe', '2', 'yes', 'true&active=false'],
      page: [
        'abc',
        '%20',
        '1x',
        '0x10',
        'NaN',
        'Infinity',
        '1e999',
        '9007199254740993',
        '1&page=2',
      ],
    };
    for (const [path, texts] of Object.entries(unreadable)) {
      for (const text of texts) {
        const { details } = await app.query(`${path}=${text}`);
        expect({ text, details }).toMatchObject({ text, details: [{ in: 'querystring', path }] });
      }
    }
    expect((await app.query('ids=1&ids=x')).paths).toEqual(['ids.1']);
  });

  test.each([
    ['ids[]=1&ids[]=2', { ids: [1, 2] }],
    ['ids%5B%5D=1&tags%5B%5D=a', { ids: [1], tags: ['a'] }],
    ['ids[10]=3&ids[0]=1&ids[2]=2', { ids: [1, 2, 3] }],
    ['ids=1&ids[]=2', { ids: [1, 2] }],
    ['page[]=1', { page: 1 }],
    ['code=caf%C3%A9+100%', { code: 'café 100%' }],
    ['code=%2B1%zz%25', { code: '+1%zz%' }],
    ['page=&active&ids=&tags=&code=x', { code: 'x' }],
    ['active=1', { active: true }],
    ['active=0', { active: false }],
    ['active=on', { active: true }],
    ['active=off', { active: false }],
  ])('reads %s alike in a query and a form', async (text, value) => {
    const app = await echoApp({ querystring: filter, body: filter });
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    const { query, body } = await app.send({ url: `/?${text}`, payload: text, headers });
    expect(Object.entries(query).sort()).toEqual(Object.entries(value).sort());
    expect(Object.entries(body).sort()).toEqual(Object.entries(value).sort());
  });

  test.each([
    ['page=5+', 'page', /space/],
    ['page=1e+3', 'page', /%2B/],
    ['active=+true', 'active', /space/],
    ['ids[]=1&ids[]=+2', 'ids.1', /space/],
    ['page=9007199254740993', 'page', /too long/],
    ['ids[a]=1', 'ids', /brackets do not nest/],
  ])('refuses %s with the cause, in a query and a form', async (text, path, cause) => {
    const expected = [{ path, message: expect.stringMatching(cause) }];
    const inQuery = await echoApp({ querystring: filter });
    expect((await inQuery.query(text)).details).toMatchObject(expected);
    const inForm = await echoApp({ body: filter });
    expect((await inForm.form(text)).details).toMatchObject(expected);
  });

  test('converts path parameters', async () => {
    const app = await echoApp({ params: filter }, { path: '/:page' });
    expect((await app.send({ url: '/12' })).params).toEqual({ page: 12 });
    expect((await app.send({ url: '/x' })).details).toMatchObject([{ in: 'params', path: 'page' }]);
  });

  test('reads a form as it would the same JSON', async () => {
    const app = await echoApp({ body: filter });
    const { body } = await app.form('active=on&page=3&code=&ids=4');
    expect(body).toEqual({ active: true, page: 3, code: '', ids: [4] });
  });

  test('takes a blank number in a form as missing', async () => {
    const app = await echoApp({ body: filter });
    expect((await app.form('page=&code=x')).body).toEqual({ code: 'x' });
  });

  test('checks headers in any letter case, and keeps them whole', async () => {
    const app = await echoApp({ headers: tracing });
    const { headers } = await app.send({ headers: { 'x-attempt': '2', 'x-other': 'kept' } });
    expect(headers).toMatchObject({ 'x-attempt': 2, 'x-other': 'kept' });
    expect((await app.send({})).details).toMatchObject([{ in: 'headers', path: 'x-attempt' }]);
  });

  test('lists the faults of every part in one reply', async () => {
    const app = await echoApp({ querystring: filter, headers: tracing, body: order });
    const { details } = await app.send({ url: '/?page=x', payload: { ...valid, name: {} } });
    expect(details.map((detail) => detail.in)).toEqual(['querystring', 'headers', 'body']);
  });

  test('gives 20 details at most, or as many as the server allows', async () => {
    const faults = 'ids=x&'.repeat(50);
    const usual = await echoApp({ querystring: filter });
    expect((await usual.query(faults)).details).toHaveLength(20);
    const terse = await echoApp({ querystring: filter, body: order }, { maxValidationDetails: 3 });
    expect((await terse.query(faults)).details).toHaveLength(3);
  });

  test('answers a body with a fault in every few bytes with a 400', async () => {
    const app = await echoApp({ body: order });
    const { status, details } = await app.json({ ...valid, items: Array(150_000).fill(0) });
    expect(status).toBe(400);
    expect(details.length).toBeLessThanOrEqual(20);
  });

  test('lets prototype keys in a query change nothing', async () => {
    const app = await echoApp({ querystring: filter });
    const { query } = await app.query(
      '__proto__=a&__proto__=b&__proto__[polluted]=1&constructor[prototype][polluted]=1' +
        '&constructor=x&hasOwnProperty=x&toString=x&page=1',
    );
    expect(query.page).toBe(1);
    expect(query[0]).toBeUndefined();
    expect(query.polluted).toBeUndefined();
    expect(Object.prototype).not.toHaveProperty('polluted');
  });
});
