import 'reflect-metadata';
import { IsInt, IsNumber, IsOptional, Max } from 'class-validator';
import * as v from 'valibot';
import { z } from 'zod';
import { z as zod3 } from 'zod/v3';
import { echoApp } from './echo-app';

class Numbers {
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @IsNumber() mass?: number;
}

const integer = { type: 'integer' };
const properties = {
  id: integer,
  ids: { type: 'array', items: integer },
  mass: { type: 'number' },
};
const standard = (lib, id) =>
  lib.object({ id: id.optional(), ids: lib.array(id).optional(), mass: lib.number().optional() });
const whole = v.pipe(v.number(), v.integer());

describe.each([
  ['a class', Numbers],
  ['JSON Schema', { type: 'object', properties }],
  ['zod', standard(z, z.number().int())],
  ['zod 3', standard(zod3, zod3.number().int())],
  ['valibot', v.partial(v.object({ id: whole, ids: v.array(whole), mass: v.number() }))],
])('%s', (_kind, body) => {
  test.each([
    ['{"id":9007199254740993}', 'id'],
    ['{"id":-9007199254740993}', 'id'],
    ['{"id":"9007199254740993"}', 'id'],
    ['{"id":9.007199254740993e15}', 'id'],
    ['{"ids":[1,9007199254740993]}', 'ids.1'],
  ])('refuses %s', async (json, path) => {
    const app = await echoApp({ body });
    expect((await app.post(json)).paths).toEqual([path]);
  });

  test('takes the longest exact integer, a large number and a long undeclared one', async () => {
    const app = await echoApp({ body });
    const result = await app.post('{"id":9007199254740991,"mass":6e24,"other":9007199254740993}');
    expect(result.body).toMatchObject({ id: Number.MAX_SAFE_INTEGER, mass: 6e24 });
  });
});

test('adds no message to that of a rule which refuses the integer', async () => {
  class Page {
    @IsInt() @Max(100) limit!: number;
  }
  const app = await echoApp({ body: Page });
  expect((await app.post('{"limit":1e30}')).paths).toEqual(['limit']);
});
