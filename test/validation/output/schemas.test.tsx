import 'reflect-metadata';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as rules from 'class-validator';
import { Provider } from 'tagliatelle';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { withoutMetadata } from '../without-metadata';
import { ask, expectMisfit, sent } from './serve';

const AT = '2024-02-29T10:00:00.000Z';

class Pet {
  @rules.IsString() name: string;
}
class User {
  @rules.IsInt() id: number;
  @rules.IsIn(['user', 'admin']) role: string;
  @rules.IsDate() at: Date;
  @rules.ValidateNested({ each: true }) @Type(() => Pet) pets: Pet[];
  @Exclude() password: string;
}
class Entity {
  #id = 1;
  get id() {
    return this.#id;
  }
}

const userIn = (lib, role) =>
  lib.object({
    id: lib.number(),
    role,
    at: lib.date(),
    pets: lib.array(lib.object({ name: lib.string() })),
  });
const ROLES = ['user', 'admin'];
const fields = () => ({
  role: 'user',
  at: new Date(AT),
  password: 'hunter2',
  pets: [{ name: 'Rex', chip: 'hunter2' }],
});
const shown = { id: 1, role: 'user', at: AT, pets: [{ name: 'Rex' }] };

describe.each([
  ['a DTO', User],
  ['zod', userIn(z, z.enum(ROLES))],
  ['zod/mini', userIn(mini, mini.enum(ROLES))],
  ['zod 3', userIn(z3, z3.enum(ROLES))],
  ['valibot', userIn(v, v.picklist(ROLES))],
])('%s', (_name, schema) => {
  test('leaves out undeclared fields at every depth, and changes no result', async () => {
    const results = () => [
      { id: 1, ...fields() },
      Object.assign(new Entity(), fields()),
      Object.assign(new User(), { id: 1 }, fields()),
      Object.assign(new Entity(), fields(), { at: AT, pets: new Set(fields().pets) }),
    ];
    const given = results();
    expect(await sent([schema], given)).toEqual([shown, shown, shown, shown]);
    expect(given).toEqual(results());
  });

  test.each([
    ['role', { role: 'hunter2' }],
    ['pets.0.name', { pets: [{ name: ['hunter2'] }] }],
    ['id', { id: undefined }],
    ['at', { at: 'hunter2' }],
  ])('answers a wrong %s with a 500 that logs the field and no value', async (path, wrong) => {
    const answer = await ask({ 200: schema }, () => ({ id: 1, ...fields(), ...wrong }));
    expectMisfit(answer, `The 200 response of GET / does not fit its schema: ${path} `);
  });

  test.each([[null], ['hunter2'], [[]]])('refuses %j in place of an object', async (result) => {
    expectMisfit(await ask({ 200: schema }, () => result), 'does not fit');
  });
});

test('a list names the item that does not fit, and refuses what is no list', async () => {
  expectMisfit(await ask({ 200: [Pet] }, () => [{ name: 'a' }, {}]), '1.name is missing');
  expectMisfit(await ask({ 200: [Pet] }, () => ({ name: 'a' })), 'the body is not a list');
});

describe("an entity's own exclusions", () => {
  class Account {
    id = 1;
    @Exclude({ toPlainOnly: true }) password = 'hunter2';
    @Expose({ groups: ['admin'] }) note = 'hunter2';
  }
  @Exclude()
  class Closed {
    @Expose() id = 1;
    password = 'hunter2';
  }
  class Proxied extends Closed {}
  class Careless {
    @Expose() id: number;
    @rules.IsString() password: string;
  }
  class Holder {
    @rules.IsObject({ each: true }) all: object[];
  }

  test.each([
    [
      'declared by zod',
      z.object({ all: z.array(z.object({ id: z.number(), password: z.string() })) }),
    ],
    ['let through by zod', z.object({ all: z.array(z.looseObject({})) })],
    ['not looked at by zod', z.any()],
    ['let through by a DTO', Holder],
  ])('hold when the field is %s', async (_name, schema) => {
    const all = [new Account(), new Closed(), new Proxied()];
    expect(await sent(schema, { all })).toEqual({ all: [{ id: 1 }, { id: 1 }, { id: 1 }] });
  });

  test('leave alone a field that the schema computes', async () => {
    class Linked {
      @Transform(({ obj }) => `/${obj.id}`) link: string;
    }
    const zod = z.object({ id: z.number() }).transform(({ id }) => ({ link: `/${id}` }));
    for (const schema of [Linked, zod])
      expect(await sent(schema, new Closed())).toEqual({ link: '/1' });
  });

  test('hold when the field is declared by a DTO', async () => {
    expect(await sent(Careless, new Account())).toEqual({ id: 1 });
  });
});

describe('a Standard Schema', () => {
  test('sends the fields of the member of a union that fits', async () => {
    const schema = z.array(
      z.union([
        z.object({ kind: z.literal('a'), x: z.number() }),
        z.object({ kind: z.literal('b'), at: z.string() }),
      ]),
    );
    const both = { x: 1, at: new Date(AT) };
    expect(
      await sent(schema, [
        { kind: 'a', ...both },
        { kind: 'b', ...both },
      ]),
    ).toEqual([
      { kind: 'a', x: 1 },
      { kind: 'b', at: AT },
    ]);
  });

  test('sends its output, with sets and maps as JSON has them', async () => {
    const schema = z.object({
      price: z.number().transform((cents) => cents / 100),
      unit: z.string().default('EUR'),
      url: z.string(),
      tags: z.set(z.string()),
      stock: z.map(z.string(), z.number()),
    });
    const result = {
      price: 250,
      url: new URL('https://a.test/'),
      tags: new Set(['a']),
      stock: new Map([['a', 1]]),
    };
    expect(await sent(schema, result)).toEqual({
      price: 2.5,
      unit: 'EUR',
      url: 'https://a.test/',
      tags: ['a'],
      stock: { a: 1 },
    });
  });

  test('may be async', async () => {
    const schema = z.object({ id: z.number().refine(async (id) => id > 0, 'not hunter2') });
    expect(await sent(schema, { id: 1, password: 'hunter2' })).toEqual({ id: 1 });
    expectMisfit(await ask({ 200: [schema] }, () => [{ id: 0 }]), '0.id fails custom');
  });

  test('that gives undefined does not send its input', async () => {
    expect(
      await sent(
        z.any().transform(() => undefined),
        { password: 'hunter2' },
      ),
    ).toBeNull();
  });

  const cycle = { password: 'hunter2' };
  Object.assign(cycle, { cycle });
  test.each([
    [
      "a record's key",
      z.record(z.string(), z.number()),
      { hunter2: 'x' },
      '* fails invalid_type: number',
    ],
    ['an unknown key', z.strictObject({}), { hunter2: 1 }, 'the body fails unrecognized_keys'],
    [
      "a map's key",
      z
        .map(z.string(), z.number())
        .transform(() => 1)
        .array(),
      [new Map([['hunter2', 'x']])],
      '0.* fails',
    ],
    ['a bigint', z.object({ n: z.bigint() }), { n: 1n }, 'n is a bigint'],
    ['a cycle', z.any(), cycle, 'contains itself'],
    [
      'what a transform throws',
      z.object({ a: z.string().transform(BigInt) }),
      { a: 'hunter2' },
      'throw (SyntaxError',
    ],
  ])('logs no value for %s', async (_name, schema, result, flaw) => {
    expectMisfit(await ask({ 200: schema }, () => result), flaw);
  });

  test('may nest 500 deep, and no deeper', async () => {
    const nested = (depth) => JSON.parse(`${'['.repeat(depth)}[]${']'.repeat(depth)}`);
    expect((await ask({ 200: z.any() }, () => nested(500))).status).toBe(200);
    expectMisfit(await ask({ 200: z.any() }, () => nested(501)), 'is too deep');
  });

  describe('whose library keeps undeclared fields', () => {
    const keeping = (jsonSchema) => ({
      '~standard': { version: 1, vendor: 'keeper', validate: (value) => ({ value }), jsonSchema },
    });

    test('loses them by its JSON Schema', async () => {
      const member = (kind, name) => ({
        type: 'object',
        properties: { kind: { const: kind }, [name]: {} },
      });
      const output = () => ({
        type: 'array',
        items: { anyOf: [member('a', 'x'), member('b', 'password')] },
      });
      const result = [{ kind: 'a', x: { y: 1 }, password: 'hunter2', more: 1 }];
      expect(await sent(keeping({ output }), result)).toEqual([{ kind: 'a', x: { y: 1 } }]);
    });

    test('earns a warning if it has none', async () => {
      const { log } = await ask({ 200: keeping(undefined) }, () => ({}));
      expect(log).toContain('keeper does not say which fields');
    });
  });
});

describe('a DTO', () => {
  class Tag {
    @Expose() label: string;
  }

  test("needs only class-transformer's decorators, and applies them", async () => {
    class Post {
      @Expose({ name: 'post_id' }) id: number;
      @Expose() state: string = 'draft';
      @Expose() main: Tag;
      @Type(() => Tag) tags: Tag[];
      @Type(() => Tag) byName: Map<string, Tag>;
      @Transform(({ value }) => value.label) topic: Tag;
      @Transform(({ obj }) => obj.tags.length) @rules.IsInt() count: number;
      @Transform(({ value }) => value.getTime(), { toPlainOnly: true }) @rules.IsDate() at: Date;
      @Transform(() => 'hunter2', { toClassOnly: true }) title: string;
      @Expose() get slug() {
        return `${this.id}-${this.stem}`;
      }
      stem: string;
    }
    const tag = { label: 'a', owner: 'hunter2' };
    const post = {
      id: 1,
      main: tag,
      tags: [tag],
      byName: { a: tag },
      topic: tag,
      at: new Date(5),
      title: 'T',
      stem: 's',
    };
    const label = { label: 'a' };
    expect(await sent(Post, post)).toEqual({
      post_id: 1,
      state: 'draft',
      main: label,
      tags: [label],
      byName: { a: label },
      topic: 'a',
      count: 1,
      at: 5,
      title: 'T',
      slug: '1-s',
    });
  });

  test('sends the fields of the class that a discriminator names', async () => {
    const subTypes = [
      { name: 'pet', value: Pet },
      { name: 'tag', value: Tag },
    ];
    class Box {
      @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) things: object[];
    }
    const both = { name: 'n', label: 'l' };
    const things = [{ kind: 'pet', ...both }, Object.assign(new Tag(), both)];
    expect(await sent(Box, { things })).toEqual({
      things: [
        { kind: 'pet', name: 'n' },
        { kind: 'tag', label: 'l' },
      ],
    });
    expectMisfit(
      await ask({ 200: Box }, () => ({ things: [{ kind: 'hunter2' }] })),
      'things.0 has no',
    );
  });

  test('sends no object whose class it does not know, unless told to', async () => {
    class Untyped {
      @Expose() tags: Tag[];
      @Transform(({ value }) => value) other: unknown;
      @rules.Allow() free: unknown;
    }
    const Stripped = withoutMetadata(() => {
      class Stripped {
        @Expose() other: Tag;
      }
      return Stripped;
    });
    const tag = { owner: 'hunter2' };
    expectMisfit(await ask({ 200: Untyped }, () => ({ tags: [tag] })), 'tags.0 holds an object');
    expectMisfit(await ask({ 200: Untyped }, () => ({ other: tag })), 'Add @Type');
    expectMisfit(await ask({ 200: Stripped }, () => ({ other: tag })), 'Add @Type');
    expect(await sent(Untyped, { tags: ['a'], free: { a: 1 } })).toEqual({
      tags: ['a'],
      free: { a: 1 },
    });
  });

  test('runs async rules and conditions, and logs no message of theirs', async () => {
    const validator = { validate: async (value) => value === 'ok', defaultMessage: () => '$value' };
    class Checked {
      @rules.IsOptional() @rules.ValidateBy({ name: 'isOk', validator }) word: string;
    }
    const words = [{ word: 'ok' }, { word: null }, {}];
    expect(await sent([Checked], words)).toEqual(words);
    expectMisfit(await ask({ 200: Checked }, () => ({ word: 'hunter2' })), 'word fails isOk');
  });

  test('takes a constraint from the tree', async () => {
    @rules.ValidatorConstraint({ name: 'known' })
    class Known {
      constructor(private readonly names: string[]) {}
      validate = (name) => this.names.includes(name);
    }
    class Named {
      @rules.Validate(Known) name: string;
    }
    const wrap = (route) => (
      <Provider token={Known} useValue={new Known(['a'])}>
        {route}
      </Provider>
    );
    expect((await ask({ 200: [Named] }, () => [{ name: 'a' }], { wrap })).status).toBe(200);
    expectMisfit(await ask({ 200: Named }, () => ({ name: 'hunter2' }), { wrap }), 'name fails');
  });

  test('refuses a result that contains itself', async () => {
    class Link {
      @Type(() => Link) next: Link;
    }
    const link = {};
    expect(await sent(Link, { next: { next: { a: 1 } } })).toEqual({ next: { next: {} } });
    expectMisfit(
      await ask({ 200: Link }, () => Object.assign(link, { next: link })),
      'contains itself',
    );
  });
});

class OnlyExcludes {
  @Exclude() password: string;
}

test.each([
  ['no status', User, 'needs a status'],
  ['zod with no status', z.object({}), 'needs a status'],
  ['a list with no status', [User], 'needs a status'],
  ['a wrong status', { ok: User }, 'has the key "ok"'],
  ['a class with no fields', { 200: OnlyExcludes }, 'OnlyExcludes declares no field'],
  ['a function', { 200: () => User }, 'declares no field'],
  ['two classes in a list', { 200: [User, Pet] }, 'as in [User]'],
  ['a class in JSON Schema', { 200: { type: 'array', items: User } }, 'cannot go inside'],
  ['fields with no z.object', { 200: { id: z.number() } }, 'cannot go inside'],
  ['a media type with no "schema"', { 200: { content: { 'text/csv': User } } }, '{ schema: … }'],
  ['a missing import', { 200: User, 404: undefined }, 'circular import'],
])('%s stops start-up', async (_name, response, message) => {
  await expect(ask(response, () => ({}))).rejects.toThrow(message);
});
