import { createPlugin, Get, Post, type RouteSchema } from 'tagliatelle';
import { Swagger } from 'tagliatelle/swagger';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as rules from 'class-validator';
import fc from 'fast-check';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { startApp } from '../../support/apps';
import { validDocument } from './valid-document';

const ok = () => 'ok';
const VERSIONS = ['2.0', '3.0.3', '3.1.0'];
const FORM = 'application/x-www-form-urlencoded';

const SHARED = [
  { $id: 'map', type: 'object', additionalProperties: { type: ['string', 'null'], default: null } },
  {
    $id: 'maybe',
    type: ['object', 'null'],
    properties: { n: { type: 'number', exclusiveMinimum: 0 } },
  },
  { $id: 'parts', $defs: { pair: { type: 'array', items: [{ const: 1 }, { type: 'null' }] } } },
];
const Shared = createPlugin('Shared', (app) => SHARED.forEach((schema) => app.addSchema(schema)));
const EveryMethod = createPlugin('EveryMethod', (app) => void app.all('/all', ok));

async function describeAll(version: string, schemas: RouteSchema[], more?: unknown) {
  const app = await startApp(
    <Shared>
      <Swagger {...(version === '2.0' ? { swagger: {} } : { openapi: { openapi: version } })} />
      {schemas.map((schema, at) => (
        <Post path={`/${at}`} handler={ok} schema={schema} />
      ))}
      {more}
    </Shared>,
  );
  const document = await validDocument(app);
  const operations = schemas.map((_, at) => document.paths[`/${at}`].post);
  const bodies = operations.map(({ requestBody, parameters }) =>
    requestBody
      ? { ...requestBody, ...requestBody.content['application/json'] }
      : parameters?.find(({ name }) => name === 'body'),
  );
  const named = document.definitions ?? document.components.schemas;
  return { app, document, operations, bodies, named };
}

class Node {
  @rules.IsOptional() @rules.IsIn(['a', 'b', 'a']) kind?: string;
  @rules.IsOptional() @rules.IsNotIn([1]) @rules.Max(Infinity) n?: number;
  @rules.IsOptional() @rules.IsIn([]) never?: string;
  @rules.IsOptional() @rules.ValidateNested() @Type(() => Node) next?: Node;
  @rules.IsOptional() @rules.ValidateNested() @Type(() => Node) rest?: Node[];
}

const tree: z.ZodType = z.object({ children: z.array(z.lazy(() => tree)).nullable() });
const nested: z.ZodType = z.array(z.lazy(() => nested));

const ZOD_FIELDS = {
  nullable: z.string().nullable(),
  choice: z.enum(['a', 'b']).nullish(),
  union: z.union([z.string(), z.number(), z.null()]),
  tagged: z.discriminatedUnion('t', [z.object({ t: z.literal(1) }), z.object({ t: z.literal(2) })]),
  both: z.intersection(z.object({ a: z.int() }), z.object({ b: z.int() })),
  tuple: z.tuple([z.string(), z.int().nullable()], z.boolean()),
  empty: z.tuple([]),
  record: z.record(z.enum(['a']), z.string().nullable().default(null)),
  bounded: z.number().gt(0).lt(1).multipleOf(0.25),
  named: z.int().meta({ id: 'Count', examples: [1, 2], deprecated: true, unit: 'kg' }),
  others: z.looseObject({ a: z.any(), b: z.never(), c: z.null(), d: z.bigint(), const: z.date() }),
  file: z.file().mime(['image/png', 'image/gif']),
  text: z.base64().describe('Bytes').readonly(),
  tree,
  nested,
};

const JSON_FIELDS = {
  types: { type: ['string', 'array', 'null'] },
  flagged: { type: 'string', nullable: true, $comment: 'a', examples: ['a'] },
  any: true,
  none: false,
  nothing: { type: 'array', items: false },
  conditional: { type: 'string', if: { minLength: 2 }, then: { pattern: '^a' } },
  holds: { type: 'array', contains: { const: 1 } },
  keyed: { type: 'object', patternProperties: { '^a': { type: 'integer' } }, required: [] },
  paired: { type: 'object', dependencies: { a: ['b'] }, propertyNames: { maxLength: 1 } },
  byId: { $ref: 'Word' },
  shared: { $ref: 'maybe#' },
  part: { $ref: 'parts#/$defs/pair' },
};

const OBJECTS = [
  Node,
  z.object(ZOD_FIELDS),
  z.object(ZOD_FIELDS).nullable(),
  z.union([z.object({ a: z.int() }), z.record(z.string(), z.string())]),
  z3.object({ a: z3.string().nullable(), b: z3.tuple([]), c: z3.union([z3.date(), z3.number()]) }),
  v.object({ a: v.nullish(v.picklist(['a'])), b: v.optional(v.strictTuple([v.literal(1)])) }),
  { type: 'object', properties: JSON_FIELDS, definitions: { W: { $id: 'Word', type: 'string' } } },
  { $ref: 'maybe#' },
];

const leaf = fc.constantFrom<z.ZodType>(...Object.values(ZOD_FIELDS), z.string(), z.literal('a'));
const { schema: anyZod } = fc.letrec<{ schema: z.ZodType }>((tie) => ({
  schema: fc.oneof(
    { maxDepth: 3 },
    leaf,
    tie('schema').map((inner) => inner.nullable()),
    tie('schema').map((inner) => z.array(inner)),
    tie('schema').map((inner) => z.record(z.string(), inner)),
    fc.tuple(tie('schema'), tie('schema')).map((pair) => z.union(pair)),
    fc.tuple(tie('schema'), tie('schema')).map((pair) => z.tuple(pair)),
    fc.tuple(tie('schema'), tie('schema')).map(([a, b]) => z.object({ a, b: b.optional() })),
  ),
}));

describe.each(VERSIONS)('a document of version %s', (version) => {
  test('is valid with every kind of schema in every place', async () => {
    const schemas = OBJECTS.flatMap((schema) => [
      { body: schema, querystring: schema, headers: schema },
      { body: schema, consumes: [FORM] },
      { body: { content: { 'application/json': { schema }, [FORM]: { schema } } } },
    ]);
    const { named } = await describeAll(version, schemas as RouteSchema[], [
      <EveryMethod />,
      <Get path="/p/:union/:tuple" handler={ok} schema={{ params: z.object(ZOD_FIELDS) }} />,
    ]);
    expect(Object.keys(named)).toEqual(expect.arrayContaining(['Node', 'Count', 'Word']));
  });

  test('is valid with generated schemas', async () => {
    const schemas = fc
      .sample(anyZod, { seed: 7, numRuns: 100 })
      .map((field) => ({ body: field, querystring: z.object({ field }) }));
    const { operations } = await describeAll(version, schemas);
    expect(operations.filter(({ parameters }) => parameters[0].name !== 'field')).toEqual([]);
  });

  test('is valid with responses, their headers and their media types', async () => {
    const schema = { type: ['object', 'null'], properties: { a: JSON_FIELDS.flagged } };
    const headers = { 'x-left': { type: ['integer', 'null'], exclusiveMinimum: 0 } };
    const response = {
      200: { ...schema, headers },
      201: { description: 'Made', content: { 'application/json': { schema } } },
    };
    const { operations } = await describeAll(version, [{ response }, { response: {} }]);
    const made = operations[0].responses[201];
    expect(made.description).toBe('Made');
    expect((made.content?.['application/json'] ?? made).schema.properties).toHaveProperty('a');
  });

  test('is valid with every kind of schema as a response', async () => {
    const schemas = OBJECTS.filter(
      (schema) => typeof schema === 'function' || '~standard' in schema,
    );
    const generated = fc.sample(anyZod, { seed: 8, numRuns: 30 });
    const { operations } = await describeAll(
      version,
      [...schemas, ...generated].map((schema) => ({
        response: {
          200: schema,
          '4xx': [schema],
          default: { content: { 'application/json': { schema } } },
        },
      })),
    );
    expect(Object.keys(operations[0].responses)).toHaveLength(3);
  });

  test('shows what a response gives, and what a body takes', async () => {
    class Account {
      @rules.IsString() @Expose({ name: 'user_name' }) name: string;
      @rules.IsString() @Exclude({ toPlainOnly: true }) password: string;
      @Expose() seen: Date;
      @Transform(({ value }) => String(value), { toPlainOnly: true }) id: number;
    }
    const zod = z.object({ n: z.string().transform(Number).pipe(z.number()).default(1) });
    const valibot = v.object({
      n: v.pipe(v.string(), v.transform(Number), v.number()),
      size: v.optional(
        v.pipe(
          v.string(),
          v.transform((text) => text.length),
        ),
      ),
    });
    const response = { 200: [Account], 201: zod, 202: valibot, 204: z.void() };
    const { operations, bodies, named } = await describeAll(version, [{ body: Account, response }]);

    const { responses } = operations[0];
    const schemaAt = (status) =>
      (responses[status].content?.['application/json'] ?? responses[status]).schema;
    const target = ({ $ref }) => named[$ref.split('/').at(-1)];
    expect(Object.keys(target(bodies[0].schema).properties)).toEqual(['user_name', 'password']);
    expect(target(schemaAt(200).items)).toEqual({
      type: 'object',
      properties: {
        user_name: { type: 'string' },
        seen: { type: 'string', format: 'date-time' },
        id: {},
      },
      required: ['user_name'],
    });
    for (const status of [201, 202]) {
      expect(schemaAt(status)).toMatchObject({
        properties: { n: { type: 'number' } },
        required: ['n'],
      });
    }
    expect(schemaAt(202).properties.size).toEqual({});
    expect(schemaAt(204)).toBeUndefined();
  });

  test('calls a body required exactly when a request without one is refused', async () => {
    const object = z.object({ a: z.string().optional() });
    const needed = [
      Node,
      object,
      object.nullable(),
      z.preprocess((text) => (text as string).trim(), z.string()),
      v.nullable(v.object({})),
      { type: 'object' },
      { type: ['object', 'null'], enum: [{}] },
      { allOf: [{ $ref: 'maybe#' }, { type: 'object' }] },
      { content: { 'application/json': { schema: object.optional() } } },
    ];
    const optional = [
      object.optional(),
      object.default({}),
      object.optional().refine(async () => true),
      z3.object({}).nullish(),
      v.optional(v.object({})),
      { type: ['object', 'null'] },
      { type: 'object', nullable: true },
      { anyOf: [{ type: 'object' }, { type: 'null' }] },
      { $ref: '#/definitions/A', definitions: { A: { $ref: 'maybe#' } } },
      {},
    ];
    const all = [...needed, ...optional].map((body) => ({ body }) as RouteSchema);
    const { app, bodies, document } = await describeAll(version, all);
    const answers = all.map((_, at) => app.inject({ method: 'POST', url: `/${at}` }));

    const expected = all.map((_, at) => at < needed.length);
    expect((await Promise.all(answers)).map(({ statusCode }) => statusCode !== 200)).toEqual(
      expected,
    );
    expect(bodies.map(({ required }) => required)).toEqual(expected);
    expect(JSON.stringify(document)).not.toContain('x-tagliatelle');
  });

  test('keeps the tightest of several rules, in either order', async () => {
    class Rules {
      @rules.IsPositive() @rules.Min(5) a!: number;
      @rules.Min(-5) @rules.IsPositive() b!: number;
      @rules.Max(-5) @rules.IsNegative() c!: number;
      @rules.IsNegative() @rules.Max(0) d!: number;
      @rules.Min(1) @rules.Min(2) @rules.Max(8) @rules.Max(9) e!: number;
      @rules.Min(2) @rules.Min(1) @rules.Max(9) @rules.Max(8) f!: number;
      @rules.IsDivisibleBy(4) @rules.IsDivisibleBy(6) g!: number;
      @rules.Length(1, 9) @rules.MinLength(3) @rules.MaxLength(5) h!: string;
      @rules.ArrayNotEmpty() @rules.ArrayMinSize(2) i!: string[];
      @rules.IsIn(['a', 'b']) @rules.IsIn(['b', 'c']) j!: string;
      @rules.Matches(/a/) @rules.Matches(/b/) k!: string;
    }
    const { a, b, c, d, ...rest } = (await describeAll(version, [{ body: Rules }])).named.Rules
      .properties;

    expect([a, b, c, d].map(({ type: _type, ...bounds }) => bounds)).toEqual(
      version === '3.1.0'
        ? [
            { minimum: 5, exclusiveMinimum: 0 },
            { minimum: -5, exclusiveMinimum: 0 },
            { maximum: -5, exclusiveMaximum: 0 },
            { maximum: 0, exclusiveMaximum: 0 },
          ]
        : [
            { minimum: 5 },
            { minimum: 0, exclusiveMinimum: true },
            { maximum: -5 },
            { maximum: 0, exclusiveMaximum: true },
          ],
    );
    expect(rest).toMatchObject({
      e: { minimum: 2, maximum: 8 },
      f: { minimum: 2, maximum: 8 },
      g: { multipleOf: 12 },
      h: { minLength: 3, maxLength: 5 },
      i: { minItems: 2 },
      j: { enum: ['b'] },
      k: { pattern: 'a', allOf: [{ pattern: 'b' }] },
    });
  });

  test('keeps a field that is named like a keyword', async () => {
    const names = ['$ref', '$id', 'const', 'enum', 'patternProperties', 'type', 'required'];
    names.push('$schema', 'definitions', 'contentEncoding', 'properties', 'nullable', 'anyOf');
    const schema = z.object(Object.fromEntries(names.map((name) => [name, z.string()])));
    const { bodies, operations } = await describeAll(version, [
      { body: schema },
      { querystring: schema },
    ]);

    expect(bodies[0].schema).toEqual({
      type: 'object',
      properties: Object.fromEntries(names.map((name) => [name, { type: 'string' }])),
      required: names,
    });
    expect(operations[1].parameters).toMatchObject(names.map((name) => ({ name, required: true })));
  });

  test("requires a union's parameter only if every member does", async () => {
    const querystring = z.union([
      z.object({ by: z.literal('id'), id: z.int() }),
      z.object({ by: z.literal('name'), name: z.string() }),
    ]);
    const [{ parameters }] = (await describeAll(version, [{ querystring }])).operations;
    expect(parameters).toMatchObject([
      { name: 'by', required: true },
      { name: 'id', required: false },
      { name: 'name', required: false },
    ]);
    expect(JSON.stringify(parameters[0])).toMatch(/"id".*"name"/);
  });
});

test('2.0 says null and choices with extensions, and repeats the name of a list', async () => {
  const { nullable, union, named } = ZOD_FIELDS;
  const querystring = z.object({ ids: z.array(named).nullish() });
  const body = z.object({ nullable, union });
  const keyed = JSON_FIELDS.keyed;
  const { bodies, operations } = await describeAll('2.0', [{ body, querystring }, { body: keyed }]);

  expect(bodies[0].schema.properties).toEqual({
    nullable: { type: 'string', 'x-nullable': true },
    union: { 'x-anyOf': [{ type: 'string' }, { type: 'number' }], 'x-nullable': true },
  });
  expect(bodies[1].schema).toEqual({ type: 'object', additionalProperties: { type: 'integer' } });
  expect(operations[0].parameters[0]).toMatchObject({
    type: 'array',
    items: { type: 'integer' },
    collectionFormat: 'multi',
  });
});

test('3.0 refuses nothing that the schema takes', async () => {
  const properties = {
    not: { type: 'array', not: { contains: { const: 1 } } },
    one: { oneOf: [{ contains: { const: 1 } }, { contains: { const: 2 } }] },
  };
  const { choice, tuple } = ZOD_FIELDS;
  const schemas = [{ body: { type: 'object', properties } }, { body: z.object({ choice, tuple }) }];
  const [plain, zod] = (await describeAll('3.0.3', schemas)).bodies.map(
    ({ schema }) => schema.properties,
  );

  expect(plain).toEqual({
    not: { type: 'array', items: {} },
    one: { allOf: [{ anyOf: [{}, {}] }] },
  });
  expect(zod.choice).toEqual({ type: 'string', nullable: true, enum: ['a', 'b', null] });
  expect(zod.tuple.items.anyOf.map(({ type }) => type)).toEqual(['string', 'integer', 'boolean']);
});

test("zod's internals still tell the converter which schema is a date", async () => {
  const { bodies } = await describeAll('3.1.0', [{ body: z.date() }]);
  expect(bodies[0].schema).toEqual({ type: 'string', format: 'date-time' });
});
