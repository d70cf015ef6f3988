import { createToken, DB, Get, Inject, Injectable, Middleware } from 'tagliatelle';
import { Provider, Providers, Server } from 'tagliatelle';
import { startupError } from '../support/apps';

const refusal = (children) => startupError(<Server>{children}</Server>);
const listRefusal = (list) => refusal(<Providers list={list} />);
const needing = (name, inject, more = {}) => ({ name, inject, useFactory: () => name, ...more });
const route = <Get path="/" handler={() => 'ok'} />;

class Repo {}

describe('a missing token', () => {
  test('names the consumer, the parameter, a near miss, the path and the file', async () => {
    @Injectable()
    class Users {
      constructor(
        public repo: Repo,
        @Inject('confg') public settings: object,
      ) {}
    }
    const error = await refusal(
      <Providers list={[Repo, { name: 'config', useValue: {} }]}>
        <Provider name="users" useClass={Users}>
          {route}
        </Provider>
      </Providers>,
    );
    expect(error).toMatchObject({
      code: 'TAG_MISSING_PROVIDER',
      path: 'Server > Providers(Repo, config) > Provider(users)',
      file: __filename,
    });
    expect(error.message).toContain('Users needs "confg" for parameter 2 (settings)');
    expect(error.message).toContain('Did you mean "config"?');
  });

  test('says where else in the tree it is provided', async () => {
    const error = await refusal(
      <Provider {...needing('users', [Repo])}>
        <Provider useClass={Repo}>{route}</Provider>
      </Provider>,
    );
    expect(error.message).toContain('It is provided at Server > Provider(users) > Provider(Repo)');
  });

  test('points out another token of the same name', async () => {
    const list = [{ token: createToken('port'), useValue: 1 }, needing('a', [createToken('port')])];
    expect((await listRefusal(list)).message).toContain('Is its module loaded twice?');
  });

  test.each([
    [Repo, '<Provider useClass={Repo}>'],
    ['db', '<DB provider='],
    ['dbs.main', '<DB name="main"'],
    ['user', "provides={['user']}"],
    ['headers', 'Inject "request"'],
  ])('the fix for %p suggests %s', async (token, advice) => {
    expect((await listRefusal([needing('a', [token])])).fix).toContain(advice);
  });

  test("a database's bare name leads to its token", async () => {
    const error = await refusal([
      <DB name="main" provider={() => 1} />,
      <Provider {...needing('a', ['main'])} />,
    ]);
    expect(error.message).toContain('Did you mean "dbs.main"?');
  });

  test('is found in a lazy provider, an alias and a middleware class too', async () => {
    class Guard {
      use() {}
    }
    const error = await refusal([
      <Provider {...needing('lazy', ['x'], { scope: 'request' })} />,
      <Provider {...needing('each', ['x'], { scope: 'transient' })} />,
      <Provider name="alias" useExisting="x" />,
      <Middleware use={Guard} inject={['x']} />,
    ]);
    expect(error.faults.map(({ code }) => code)).toEqual(Array(4).fill('TAG_MISSING_PROVIDER'));
  });
});

describe('a cycle', () => {
  test('is printed whole, without what only leads to it', async () => {
    const error = await listRefusal([
      needing('entry', ['a']),
      needing('a', ['b']),
      { name: 'b', useExisting: 'c' },
      needing('c', ['a'], { scope: 'transient' }),
    ]);
    expect(error.faults.map(({ code }) => code)).toEqual(['TAG_CYCLE']);
    expect(error.message).toContain('\n  "a" -> "b" -> "c" -> "a"\n');
  });

  test('of one provider suggests a tag above', async () => {
    const error = await listRefusal([needing('a', ['a'])]);
    expect([error.code, error.fix]).toEqual(['TAG_CYCLE', expect.stringContaining('tag above')]);
  });
});

describe('a singleton that depends on request scope', () => {
  const requireAuth = () => ({ user: 'ada' });

  test("is refused with the chain down to the middleware's value", async () => {
    const error = await refusal(
      <Middleware use={requireAuth} provides={['user']}>
        <Providers
          list={[
            needing('reports', ['format']),
            needing('format', ['cart'], { scope: 'transient' }),
            needing('cart', ['user'], { scope: 'request' }),
          ]}
        >
          {route}
        </Providers>
      </Middleware>,
    );
    expect(error.code).toBe('TAG_SCOPE_MISMATCH');
    expect(error.message).toContain(
      '"reports" -> "format" -> "cart" -> "user" (from Middleware(requireAuth))',
    );
  });

  test.each([
    ['an alias', { name: 'via', useExisting: 'request' }],
    ['a multi list', needing('via', [], { scope: 'request', multi: true })],
    ['an optional token', needing('via', [{ token: 'request', optional: true }])],
  ])('is refused through %s', async (_kind, via) => {
    expect((await listRefusal([needing('a', ['via']), via])).code).toBe('TAG_SCOPE_MISMATCH');
  });

  test('is not told to set a scope on a DB, which has none', async () => {
    const error = await refusal(<DB provider={(request) => request} inject={['request']} />);
    expect(error.code).toBe('TAG_SCOPE_MISMATCH');
    expect(error.fix).toContain('<Provider scope="request">');
  });
});

describe('a parameter with no known token', () => {
  interface Clock {
    now(): number;
  }
  class Undecorated {
    constructor(public repo: Repo) {}
  }
  // What tsx and vitest make of `constructor(@Inject(Repo) repo: Repo, last: Repo)`.
  class HalfMarked {
    constructor(
      public repo: Repo,
      public last: Repo,
    ) {}
  }
  Inject(Repo)(HalfMarked, undefined, 0);
  @Injectable()
  class WithInterface {
    constructor(public clock: Clock) {}
  }
  class Circular extends Undecorated {
    constructor(early) {
      super(early);
    }
  }
  Reflect.defineMetadata('design:paramtypes', [undefined], Circular);
  const factory = (repo, mailer) => [repo, mailer];

  test.each([
    ['no metadata', Undecorated, 'parameter 1 (repo)', 'no type metadata'],
    ['an unmarked last parameter', HalfMarked, 'parameter 2 (last)', 'tsx'],
    ['an interface', WithInterface, 'parameter 1 (clock)', 'an interface'],
    ['a circular import', Circular, 'parameter 1 (early)', 'circular import'],
    ['a short list', { name: 'a', useFactory: factory, inject: [Repo] }, '2 (mailer)', 'too short'],
    ['no list', { name: 'a', useFactory: factory }, '1 (repo)', 'no inject list'],
    ['an undefined entry', { useClass: Undecorated, inject: [undefined] }, '1 (repo)', 'circular'],
    ['a hole in the list', { useClass: Undecorated, inject: Array(1) }, '1 (repo)', 'undefined'],
  ])('%s is named', async (_kind, entry, parameter, why) => {
    const error = await listRefusal([Repo, entry]);
    expect(error.code).toBe('TAG_UNKNOWN_PARAMETER');
    expect(error.message).toContain(parameter);
    expect(error.message).toContain(why);
  });
});

test.each([
  ['a name twice', [needing('a', []), needing('a', [])], 'TAG_DUPLICATE_PROVIDER'],
  ['a class twice', [Repo, Repo], 'TAG_DUPLICATE_PROVIDER'],
  [
    'multi after single',
    [needing('a', []), needing('a', [], { multi: true })],
    'TAG_DUPLICATE_PROVIDER',
  ],
  [
    'single after multi',
    [needing('a', [], { multi: true }), needing('a', [])],
    'TAG_DUPLICATE_PROVIDER',
  ],
  [
    'asking for a class that two providers share',
    [{ name: 'a', useClass: Repo }, { name: 'b', useClass: Repo }, needing('c', [Repo])],
    'TAG_AMBIGUOUS_TOKEN',
  ],
])('%s in one scope is refused', async (_kind, list, code) => {
  expect((await listRefusal(list)).faults.map((fault) => fault.code)).toEqual([code]);
});

test.each(['params', 'query', 'body', 'headers', 'request', 'reply', 'log', 'container'])(
  'the name %s is reserved',
  async (name) => {
    const error = await refusal([
      <Provider name={name} useValue={1} />,
      <Middleware use={() => undefined} provides={[name]} />,
    ]);
    expect(error.faults.map(({ code }) => code)).toEqual(Array(2).fill('TAG_RESERVED_NAME'));
  },
);

test.each([
  [{ name: 'a' }, 'provides nothing'],
  [{ useValue: 1 }, 'no name and no token'],
  [{ name: 'a', useValue: 1, useClass: Repo }, 'both useClass and useValue'],
  [{ name: 'a', useClass: undefined }, 'circular import'],
  [{ name: 'a', useClass: () => 1 }, 'a class'],
  [{ name: 'a', useFactory: Repo }, 'a factory function'],
  [{ name: 'a', useValue: 1, inject: [] }, 'no effect'],
  [{ name: 'a', useExisting: 'b', scope: 'request' }, 'no effect'],
  [{ useClass: Repo, scope: 'scoped' }, '"transient"'],
  [{ useClass: Repo, inject: [42] }, 'every entry is a name'],
  [{ useClass: Repo, inject: [{ name: 'a' }] }, 'every entry is a name'],
  [{ useClass: Repo, injects: [] }, 'Did you mean "inject"?'],
  [undefined, 'Entry 1 of <Providers> is undefined'],
])('the definition %p is refused', async (entry, text) => {
  const error = await listRefusal([entry]);
  expect([error.code, error.message]).toEqual(['TAG_INVALID_PROP', expect.stringContaining(text)]);
});

test('every fault is reported at once, before any provider runs', async () => {
  const open = jest.fn();
  const error = await refusal([
    <DB provider={open} />,
    <Providers
      list={[
        needing('missing', ['nothing']),
        needing('a', ['b']),
        needing('b', ['a']),
        needing('captive', ['request']),
        { name: 'unknown', useFactory: (what) => what },
        Repo,
        Repo,
        needing('body', []),
      ]}
    />,
  ]);
  expect(error.faults.map(({ code }) => code).sort()).toEqual([
    'TAG_CYCLE',
    'TAG_DUPLICATE_PROVIDER',
    'TAG_MISSING_PROVIDER',
    'TAG_RESERVED_NAME',
    'TAG_SCOPE_MISMATCH',
    'TAG_UNKNOWN_PARAMETER',
  ]);
  for (const fault of error.faults) expect(error.message).toContain(fault.message);
  expect(open).not.toHaveBeenCalled();
});
