import 'reflect-metadata';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as is from 'class-validator';
import { Post, Server, Task } from 'tagliatelle';
import { jsx } from 'tagliatelle/jsx-runtime';
import { inspect } from '../../src/app/inspect';
import { echoApp } from './echo-app';
import { withoutMetadata } from './without-metadata';

enum Level {
  Low = 1,
  High = 2,
}

const trim = ({ value }) => value.trim();

function classes() {
  class Named {
    @is.IsString()
    @is.MinLength(2, { message: '$property needs $constraint1 letters' })
    name: string;
  }
  class Person extends Named {
    @is.IsOptional() @is.IsInt() age?: number;
    @is.IsOptional() @is.IsBoolean() active?: boolean;
    @is.IsOptional() @is.IsString({ each: true }) tags?: string[];
    @is.IsOptional() @is.IsDate() born?: Date;
    @is.IsOptional() @is.IsEnum(Level) level?: Level;
    @is.IsOptional() @is.ValidateNested() @Type(() => Named) pet?: Named;
    @is.IsOptional() @is.ValidateNested({ each: true }) @Type(() => Person) children?: Person[];
    isAdmin?: boolean;
  }
  class Paging {
    @is.IsInt() @is.Max(100) limit: number = 20;
  }
  class Cat {
    @is.IsInt() lives: number;
  }
  const subTypes = [
    { name: 'cat', value: Cat },
    { name: 'dog', value: Named },
  ];
  class Owner {
    @is.ValidateNested()
    @Type(() => Object, { discriminator: { property: 'kind', subTypes } })
    pet: Cat | Named;
  }
  class Transformed {
    @is.IsOptional() @Transform(trim) @is.IsNotEmpty() title?: string;
    @is.IsOptional()
    @Transform(({ value }) => value.split(','))
    @is.IsInt({ each: true })
    ids?: number[];
    @is.IsOptional() @Transform(({ value }) => value) @is.IsString({ each: true }) tags?: string[];
    @is.IsOptional() @Expose({ name: 'user_id' }) @is.IsInt() userId?: number;
    @is.IsOptional() @Exclude() @is.IsString() role?: string;
  }
  class Payment {
    @is.IsIn(['card', 'cash']) method: string;
    @is.ValidateIf(({ method }) => method === 'card') @is.IsCreditCard() card?: string;
  }
  class Visit {
    @is.ValidateNested() @Type(() => Named) pet: Named;
    @is.ValidateIf(({ pet }) => pet.name === 'Rex') @is.IsBoolean() muzzled?: boolean;
  }
  return { Visit, Named, Person, Paging, Cat, Owner, Transformed, Payment };
}

describe.each([
  ['with', classes(), Number],
  ['without', withoutMetadata(classes), undefined],
])('a DTO %s decorator metadata', (_mode, dtos, emitted) => {
  const { Visit, Named, Person, Paging, Cat, Owner, Transformed, Payment } = dtos;

  test('reaches the handler as an instance, at any depth', async () => {
    expect(Reflect.getMetadata('design:type', Person.prototype, 'age')).toBe(emitted);
    const app = await echoApp({ body: Person });
    const { body } = await app.json({
      name: 'Ann',
      children: [{ name: 'Bo', pet: { name: 'Rex' } }],
    });
    expect(body).toBeInstanceOf(Person);
    expect(body.children[0]).toBeInstanceOf(Person);
    expect(body.children[0].pet).toBeInstanceOf(Named);
  });

  test('drops undeclared and undecorated fields, at any depth', async () => {
    const app = await echoApp({ body: Person, querystring: Paging });
    const extra = { isAdmin: true, role: 'root', constructor: 'x' };
    const payload = {
      name: 'Ann',
      ...extra,
      children: [{ name: 'Bo', pet: { name: 'Rex', ...extra } }],
    };
    const { body, query } = await app.send({ url: '/?limit=5&debug=1', payload });
    expect(body).toEqual({ name: 'Ann', children: [{ name: 'Bo', pet: { name: 'Rex' } }] });
    expect(query).toEqual({ limit: 5 });
    expect((await app.form('name=Ann&isAdmin=true&constructor=x')).body).toEqual({ name: 'Ann' });
  });

  test('keeps its class when prototype keys are let through the parser', async () => {
    const options = { onProtoPoisoning: 'ignore', onConstructorPoisoning: 'ignore' };
    const app = await echoApp({ body: Person }, { options });
    const { body } = await app.post(
      '{"name":"Ann","__proto__":{"role":1},"constructor":{"prototype":{"role":1}}}',
    );
    expect(Object.getPrototypeOf(body)).toBe(Person.prototype);
    expect(body.role).toBeUndefined();
  });

  test.each([
    { age: '5' },
    { active: 'true' },
    { active: 1 },
    { name: 55 },
    { tags: 'a' },
    { level: '1' },
    { children: { name: 'Bo' } },
  ])('does not coerce %j in a JSON body', async (field) => {
    const app = await echoApp({ body: Person });
    expect((await app.json({ name: 'Ann', ...field })).paths).toEqual(Object.keys(field));
  });

  test('gives the whole path of a deep fault, with the message of its rule', async () => {
    const app = await echoApp({ body: Person });
    const { details } = await app.json({
      name: 'Ann',
      children: [{ name: 'Bo', pet: { name: 'R' } }],
    });
    expect(details).toEqual([
      { in: 'body', path: 'children.0.pet.name', message: 'name needs 2 letters' },
    ]);
  });

  test('lets an optional object be null, but not an array', async () => {
    const app = await echoApp({ body: Person });
    expect((await app.json({ name: 'Ann', pet: null })).body.pet).toBeNull();
    expect((await app.json({ name: 'Ann', pet: [{ name: 'Rex' }] })).paths).toEqual(['pet']);
  });

  test('reads ISO dates, and no others', async () => {
    const app = await echoApp({ body: Person });
    const born = (text) => app.json({ name: 'Ann', born: text });
    expect((await born('2020-02-29T10:00+02:00')).body.born).toEqual(new Date('2020-02-29T08:00Z'));
    expect((await born('2020-02-29T10:00')).body.born).toEqual(new Date('2020-02-29T10:00Z'));
    for (const wrong of ['2021-02-29', '01/02/2020', 'soon', 0]) {
      expect((await born(wrong)).paths).toEqual(['born']);
    }
  });

  test('reads a numeric enum from a query', async () => {
    const app = await echoApp({ querystring: Person });
    expect((await app.query('name=Ann&level=2')).query.level).toBe(Level.High);
    expect((await app.query('name=Ann&level=3')).paths).toEqual(['level']);
  });

  test('keeps a default for a missing field', async () => {
    const app = await echoApp({ querystring: Paging });
    expect((await app.query('')).query.limit).toBe(20);
    expect((await app.query('limit=101')).paths).toEqual(['limit']);
  });

  test('picks a class by its discriminator', async () => {
    const app = await echoApp({ body: Owner });
    expect((await app.json({ pet: { kind: 'cat', lives: 9 } })).body.pet).toBeInstanceOf(Cat);
    expect((await app.json({ pet: { kind: 'dog', lives: 9 } })).paths).toContain('pet.name');
    expect((await app.json({ pet: { kind: 'fish' } })).paths).toEqual(['pet.kind']);
  });

  test('applies @Transform, @Expose and @Exclude', async () => {
    const app = await echoApp({ querystring: Transformed });
    const { query } = await app.query('title=+hi+&ids=1,2&user_id=7&role=root');
    expect(query).toEqual({ title: 'hi', ids: [1, 2], userId: 7 });
  });

  test('blames the client when a transform cannot take its value', async () => {
    const app = await echoApp({ body: Transformed });
    expect((await app.json({ title: 5 })).paths).toEqual(['title']);
  });

  test('still wants a list from a transform', async () => {
    const app = await echoApp({ body: Transformed });
    expect((await app.json({ tags: 'a' })).paths).toEqual(['tags']);
  });

  test('reports the faulty field that a later condition trips on', async () => {
    const app = await echoApp({ body: Visit });
    expect((await app.json({ pet: null })).paths).toEqual(['pet']);
  });

  test('follows @ValidateIf', async () => {
    const app = await echoApp({ body: Payment });
    expect((await app.json({ method: 'cash' })).status).toBe(200);
    expect((await app.json({ method: 'card' })).paths).toEqual(['card']);
  });
});

describe('emitted metadata', () => {
  test('gives a field its type when no rule does, also after a transform', async () => {
    class Flags {
      @is.IsOptional() active?: boolean;
      @is.IsOptional() @Transform(trim) page?: number;
    }
    const app = await echoApp({ querystring: Flags });
    expect((await app.query('active=false&page=+2')).query).toEqual({ active: false, page: 2 });
    expect((await app.query('active=maybe&page=x')).paths).toEqual(['active', 'page']);
  });

  test('makes a Map or a Set of nested DTOs', async () => {
    const { Cat } = classes();
    class Shelter {
      @is.ValidateNested() @Type(() => Cat) cats: Map<string, object>;
      @is.IsInt({ each: true }) rooms: Set<number>;
    }
    const app = await echoApp({ body: Shelter });
    const { body } = await app.json({ cats: { tom: { lives: 9 } }, rooms: [1, 1] });
    expect(body.cats.get('tom')).toBeInstanceOf(Cat);
    expect(body.rooms).toEqual(new Set([1]));
    expect((await app.json({ cats: { tom: [] }, rooms: 1 })).paths).toEqual(['cats.tom', 'rooms']);
  });
});

describe('a custom constraint', () => {
  function signUp(validate) {
    class SignUp {
      @is.IsString()
      @is.ValidateBy({
        name: 'isFree',
        validator: { validate, defaultMessage: () => '$value is taken' },
      })
      name: string;
    }
    return echoApp({ body: SignUp });
  }

  test('is awaited', async () => {
    const app = await signUp(async (name) => name !== 'ann');
    expect((await app.json({ name: 'bo' })).body).toEqual({ name: 'bo' });
    expect((await app.json({ name: 'ann' })).details[0].message).toBe('ann is taken');
  });

  test('never sees a value of the wrong type', async () => {
    const validate = jest.fn(() => true);
    const app = await signUp(validate);
    expect((await app.json({ name: { $ne: '' } })).paths).toEqual(['name']);
    expect(validate).not.toHaveBeenCalled();
  });

  test('that fails is a 500, and the handler does not run', async () => {
    const app = await signUp(() => Promise.reject(new Error('The database is down.')));
    const result = await app.json({ name: 'bo' });
    expect(result.status).toBe(500);
    expect(result).not.toHaveProperty('body');
  });

  test('cannot echo a huge value', async () => {
    const app = await signUp(() => false);
    const { details } = await app.json({ name: 'x'.repeat(100_000) });
    expect(details[0].message.length).toBeLessThan(600);
  });
});

it('gives a missing field one message, and a wrong one all of its own', async () => {
  class Login {
    @is.MaxLength(9) @is.IsNotEmpty() @is.IsString() password: string;
    @is.Min(1) @is.IsInt() @is.IsPositive() tries: number;
  }
  const app = await echoApp({ body: Login });
  expect((await app.json({})).details.map(({ message }) => message)).toEqual([
    'password should not be empty',
    'tries must be an integer number',
  ]);
  expect((await app.json({ password: 'x', tries: 0 })).paths).toEqual(['tries', 'tries']);
});

test('a field that was not sent is no key, so a spread keeps what is stored', async () => {
  class Patch {
    // What a field without an initial value compiles to from ES2022 on.
    @is.IsOptional() @is.IsString() name?: string = undefined;
    @is.IsOptional() @is.IsString() bio?: string = undefined;
    @is.IsOptional() @is.ValidateNested() @Type(() => Patch) inner?: object = undefined;
    undeclared = undefined;
  }
  const app = await echoApp({ body: Patch });
  const { body } = await app.json({ bio: null, inner: {} });
  expect(Object.keys(body)).toEqual(['bio', 'inner']);
  expect(Object.keys(body.inner)).toEqual([]);
});

test('a request cannot set a field that is exposed to a group', async () => {
  class Account {
    @Expose({ groups: ['admin'] }) @is.IsString() role: string = 'user';
    @Expose({ groups: [] }) @is.IsString() name: string;
  }
  class Child extends Account {}
  const app = await echoApp({ body: Child });
  expect((await app.json({ role: 'admin', name: 'Ann' })).body).toEqual({
    role: 'user',
    name: 'Ann',
  });
});

describe('a list of lists of DTOs', () => {
  class Cell {
    @is.IsInt() n: number;
  }
  class Board {
    @is.ValidateNested({ each: true }) @Type(() => Cell) cells: Cell[][];
  }

  test('is built and checked cell by cell', async () => {
    const app = await echoApp({ body: Board });
    const { body } = await app.json({ cells: [[{ n: 1, extra: 1 }], []] });
    expect(body).toEqual({ cells: [[{ n: 1 }], []] });
    expect(body.cells[0][0]).toBeInstanceOf(Cell);
    expect((await app.json({ cells: [[[{ n: 1 }]]] })).status).toBe(200);
    expect((await app.json({ cells: [[{ n: 1 }, { n: 'x' }]] })).paths).toEqual(['cells.0.1.n']);
    expect((await app.json({ cells: [{ n: 1 }, [{ n: 1 }]] })).paths).toEqual(['cells.1']);
  });

  test('is refused where each item must be an object', async () => {
    class Row {
      @is.IsObject({ each: true })
      @is.ValidateNested({ each: true })
      @Type(() => Cell)
      cells: Cell[];
    }
    const app = await echoApp({ body: Row });
    expect((await app.json({ cells: [[{ n: 1 }]] })).paths).toEqual(['cells.0']);
  });
});

test('a body may hold 50,000 objects that lack a field, for each megabyte', async () => {
  class Item {
    @is.Allow() id?: number = undefined;
  }
  class List {
    @is.ValidateNested({ each: true }) @Type(() => Item) items: Item[];
  }
  const app = await echoApp({ body: List }, { bodyLimit: 2 ** 21 });
  const send = (count, item) => app.json({ items: Array(count).fill(item) });
  expect((await send(50_000, {})).status).toBe(200);
  expect((await send(50_001, {})).details[0].message).toMatch(/nearly empty objects.*50000/);
  expect((await send(50_001, { id: 1 })).status).toBe(200);
  expect((await send(50_001, { other: 'past a megabyte' })).status).toBe(200);
}, 60_000);

test("start-up warns of a grandparent's rule and a second pattern, in a task too", async () => {
  class First {
    @is.IsString() code: string;
  }
  class Second extends First {
    @is.Matches(/a/) declare code: string;
  }
  class Third extends Second {
    @is.Matches(/b/) declare code: string;
  }
  const { warnings } = await inspect(jsx(Task, { name: 't', schema: Third, handler: () => 1 }));
  expect(warnings).toEqual([expect.stringMatching(/^Third\.code .*: @IsString, @Matches\./)]);
});

test('start-up warns once of the inherited rules that a subclass drops', async () => {
  class User {
    @is.IsEmail() @is.MaxLength(50) email: string;
    @is.Min(0) age: number;
    @is.IsString() name: string;
  }
  class Staff extends User {
    @is.Contains('@corp') declare email: string;
    @is.Min(18) declare age: number;
    @is.IsOptional() declare name: string;
  }
  class Team {
    @is.ValidateNested({ each: true }) @Type(() => Staff) members: Staff[];
  }
  const children = ['/a', '/b'].map((path) =>
    jsx(Post, { path, schema: { body: Team }, handler: () => ({}) }),
  );
  const { warnings } = await inspect(jsx(Server, { children }));
  expect(warnings).toEqual([
    expect.stringMatching(/^Staff\.email .* from User: @IsEmail, @MaxLength\./),
  ]);
});
