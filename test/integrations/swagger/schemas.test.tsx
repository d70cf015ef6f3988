import { Get, Post, createPlugin, type RouteSchema } from 'tagliatelle';
import { Swagger } from 'tagliatelle/swagger';
import { Exclude, Expose, Type } from 'class-transformer';
import * as rules from 'class-validator';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { startApp } from '../../support/apps';
import { validate, validDocument } from './valid-document';

const ok = () => 'ok';
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

async function describePost(schema: RouteSchema, path = '/a') {
  const app = await startApp([<Swagger />, <Post path={path} handler={ok} schema={schema} />]);
  const { paths, components } = await validDocument(app);
  const { parameters, requestBody, responses } = paths[Object.keys(paths)[0]!].post;
  const body = requestBody?.content['application/json']?.schema;
  return { parameters, requestBody, responses, body, schemas: components.schemas, logs: app.logs };
}

class Address {
  @rules.Matches(/^\d{5}$/) zip!: string;
}

class User {
  @rules.IsEmail() email!: string;
  @rules.IsInt() @rules.IsPositive() @rules.Max(150) age!: number;
  @rules.IsOptional() @rules.Length(2, 20) nick?: string;
  @rules.IsIn(['admin', 'guest']) role: string = 'guest';
  @rules.ArrayMaxSize(3) @rules.MaxLength(8, { each: true }) tags!: string[];
  @rules.IsDate() @Expose({ name: 'born_on' }) born!: Date;
  @rules.ValidateNested() @Type(() => Address) address!: Address;
  @rules.IsOptional() @rules.ValidateNested() @Type(() => User) boss?: User;
  @rules.IsOptional() @Exclude() isAdmin?: boolean;
}

test('the validator refuses a broken document and a dangling reference', async () => {
  const valid = { openapi: '3.1.0', info: { title: 'a', version: '1' }, paths: {} };
  expect((await validate(valid)).valid).toBe(true);
  expect((await validate({ ...valid, paths: { a: 1 } })).valid).toBe(false);
  expect((await validate({ ...valid, components: { schemas: { A: ref('B') } } })).valid).toBe(
    false,
  );
});

describe('a class', () => {
  test('is a named schema with its rules, defaults and nested classes', async () => {
    const { body, schemas } = await describePost({ body: User });
    expect(body).toEqual(ref('User'));
    expect(schemas).toEqual({
      User: {
        type: 'object',
        required: ['email', 'age', 'tags', 'born_on', 'address'],
        properties: {
          email: { type: 'string', format: 'email' },
          age: { type: 'integer', exclusiveMinimum: 0, maximum: 150 },
          nick: { type: ['string', 'null'], minLength: 2, maxLength: 20 },
          role: { type: 'string', enum: ['admin', 'guest'], default: 'guest' },
          tags: { type: 'array', maxItems: 3, items: { type: 'string', maxLength: 8 } },
          born_on: { type: 'string', format: 'date-time' },
          address: ref('Address'),
          boss: { anyOf: [ref('User'), { type: 'null' }] },
        },
      },
      Address: {
        type: 'object',
        required: ['zip'],
        properties: { zip: { type: 'string', pattern: '^\\d{5}$' } },
      },
    });
  });

  test('gives one parameter for each field of a query, a path or the headers', async () => {
    class Query {
      @rules.IsOptional() @rules.IsInt() page?: number;
    }
    class Params {
      @rules.IsUUID() id!: string;
      @rules.IsOptional() elsewhere?: string;
    }
    class Sent {
      @rules.IsString() @Expose({ name: 'x-key' }) key!: string;
    }
    const schema = { querystring: Query, params: Params, headers: Sent };
    const { parameters, schemas } = await describePost(schema, '/:team/:id');
    expect(schemas).toEqual({});
    expect(parameters).toEqual([
      { in: 'query', name: 'page', required: false, schema: { type: 'integer' } },
      { in: 'path', name: 'team', required: true, schema: { type: 'string' } },
      { in: 'path', name: 'id', required: true, schema: { type: 'string', format: 'uuid' } },
      { in: 'header', name: 'x-key', required: true, schema: { type: 'string' } },
    ]);
  });

  test('appears once however many routes use it, and apart from a namesake', async () => {
    const Namesake = (() => {
      class Address {
        @rules.IsString() street!: string;
      }
      return Address;
    })();
    const routes = [Address, Namesake, Address].map((body, at) => (
      <Post path={`/${at}`} handler={ok} schema={{ body }} />
    ));
    const { paths, components } = await validDocument(await startApp([<Swagger />, routes]));
    const bodyOf = (path: string) =>
      paths[path].post.requestBody.content['application/json'].schema;
    expect(['/0', '/1', '/2'].map(bodyOf)).toEqual(['Address', 'Address2', 'Address'].map(ref));
    expect(components.schemas.Address2.required).toEqual(['street']);
  });

  test('with a discriminator is a choice of classes', async () => {
    class Delivery {
      @rules.ValidateNested()
      @Type(() => Object, {
        discriminator: { property: 'via', subTypes: [{ name: 'post', value: Address }] },
      })
      to!: Address;
    }
    const { schemas } = await describePost({ body: Delivery });
    expect(schemas.Delivery.properties.to.oneOf).toMatchObject([
      { properties: { via: { enum: ['post'] } }, required: ['via'], allOf: [ref('Address')] },
    ]);
  });
});

describe('a Standard Schema', () => {
  test.each([
    ['zod', z.object({ name: z.string().min(2), at: z.date().optional() })],
    [
      'zod mini',
      mini.object({ name: mini.string().check(mini.minLength(2)), at: mini.optional(mini.date()) }),
    ],
    [
      'valibot',
      v.object({ name: v.pipe(v.string(), v.trim(), v.minLength(2)), at: v.optional(v.date()) }),
    ],
  ])('of %s is described in full', async (_name, schema) => {
    const { body, logs } = await describePost({ body: schema });
    expect(logs).toEqual([]);
    expect(body).toEqual({
      type: 'object',
      required: ['name'],
      properties: {
        name: { type: 'string', minLength: 2 },
        at: { type: 'string', format: 'date-time' },
      },
    });
  });

  test('is described by what it takes, not by what it gives', async () => {
    const querystring = z.object({ ids: z.string().transform(Number), size: z.int().default(5) });
    const { parameters } = await describePost({ querystring });
    expect(parameters).toMatchObject([
      { name: 'ids', required: true, schema: { type: 'string' } },
      { name: 'size', required: false, schema: { type: 'integer', default: 5 } },
    ]);
  });

  test('may contain itself, named schemas and tuples', async () => {
    const point = z.tuple([z.number(), z.number()]).meta({ id: 'Point' });
    const tree: z.ZodType = z.object({ at: point, children: z.array(z.lazy(() => tree)) });
    const { body, schemas } = await describePost({ body: tree });
    expect(body.properties).toEqual({
      at: ref('Point'),
      children: { type: 'array', items: { allOf: [ref('Schema')] } },
    });
    expect(schemas.Schema).toEqual(body);
    expect(schemas.Point.prefixItems).toEqual([{ type: 'number' }, { type: 'number' }]);
  });

  test('whose library has no JSON Schema is outlined, with a warning', async () => {
    const node: z3.ZodType = z3.object({ n: z3.number(), next: z3.array(z3.lazy(() => node)) });
    const { body, logs } = await describePost({ body: node });
    expect(body.properties).toMatchObject({ n: { type: 'number' }, next: { type: 'array' } });
    expect(logs).toMatchObject([{ msg: expect.stringContaining('no JSON Schema for POST /a') }]);
  });
});

describe('JSON Schema', () => {
  test('keeps its local references working, and is not changed', async () => {
    const schema = {
      type: 'object',
      properties: { a: { $ref: '#/definitions/Id' }, definitions: {} },
      definitions: { Id: { type: 'integer', examples: [1] } },
    };
    const before = structuredClone(schema);
    const { body, responses, schemas } = await describePost({
      body: schema,
      response: { 201: schema },
    });
    expect(body.properties).toEqual({ a: ref('Id'), definitions: {} });
    expect(responses[201].content['application/json'].schema.properties.a).toEqual(ref('Id'));
    expect(Object.keys(schemas)).toEqual(['Id']);
    expect(schema).toEqual(before);
  });

  test('may refer to a schema that a plugin shares', async () => {
    const Shared = createPlugin(
      'Shared',
      (fastify) =>
        void fastify.addSchema({
          $id: 'page',
          type: 'object',
          properties: { n: { type: 'integer' } },
        }),
    );
    const schema = { body: { $ref: 'page#' }, querystring: { $ref: 'page#' } };
    const app = await startApp([
      <Shared>
        <Post path="/a" handler={ok} schema={schema} />
      </Shared>,
      <Swagger />,
      <Swagger path="/other">
        <Get path="/b" handler={ok} />
      </Swagger>,
    ]);
    const { paths, components } = await validDocument(app);
    expect(paths['/a'].post.parameters).toMatchObject([{ name: 'n', in: 'query' }]);
    expect(Object.values(components.schemas)).toMatchObject([{ title: 'page' }]);
    expect((await validDocument(app, '/other/json')).components.schemas).toEqual({});
  });
});

test('each media type of a body has its own schema, of any kind', async () => {
  const content = { 'application/json': { schema: Address }, 'text/plain': { schema: z.string() } };
  const { requestBody } = await describePost({ body: { content } });
  expect(requestBody.content).toEqual({
    'application/json': { schema: ref('Address') },
    'text/plain': { schema: { type: 'string' } },
  });
});

test.each([
  ['3.0.3', { openapi: { openapi: '3.0.3' } }],
  ['2.0', { swagger: {} }],
])('the document can follow version %s', async (version, props) => {
  const body = z.object({
    n: z.number().gt(0),
    pair: z.tuple([z.string()]),
    map: z.record(z.string(), z.int()),
  });
  const newer = [User, body].map((body, at) => (
    <Post path={`/${at}`} handler={ok} schema={{ body }} />
  ));
  const app = await startApp([
    <Swagger {...props} />,
    <Post path="/a/:id" handler={ok} schema={{ body: Address }} />,
    version !== '2.0' && newer,
  ]);
  const document = await validDocument(app);
  expect(document.openapi ?? document.swagger).toBe(version);
  expect(document.definitions ?? document.components.schemas).toHaveProperty('Address');
});
