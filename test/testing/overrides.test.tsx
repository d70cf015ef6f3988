import path from 'node:path';
import { createToken, DB, Get, Group, Inject, Injectable, Interceptor } from 'tagliatelle';
import { Middleware, Provider, Providers, Routes } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { bodyOf, compile } from './compile';
import { Reports, requireAdmin, requireSecondFactor } from './fixtures/parts';

const real = jest.fn();
beforeEach(() => real.mockClear());

describe('overrideProvider', () => {
  const MAILER = createToken('mailer');
  class Smtp {
    constructor(@Inject('nothing provides this') host) {
      real(host);
    }
  }
  class Fake {
    constructor(public via) {}
  }
  const tree = (
    <Provider name="channel" useValue="fake">
      <Provider name="mailer" token={MAILER} useClass={Smtp} dispose={real}>
        <Get
          path="/"
          handler={({ mailer, container: { resolve } }) =>
            [mailer, resolve(MAILER), resolve(Smtp)].map(({ via }) => via).join()
          }
        />
      </Provider>
    </Provider>
  );

  describe.each([
    ['name', 'mailer'],
    ['token', MAILER],
    ['class', Smtp],
  ])('by %s', (_kind, target) => {
    test.each([
      ['useValue', [{ via: 'fake' }]],
      ['useClass', [Fake, ['channel']]],
      ['useFactory', [async (via) => ({ via }), ['channel']]],
    ])('%s replaces it under all its names, and the original never runs', async (method, args) => {
      const override = createTestApp(tree).overrideProvider(target);
      const app = await compile(override[method](...args));
      expect((await app.inject('/')).body).toBe('fake,fake,fake');
      await app.close();
      expect(real).not.toHaveBeenCalled();
    });
  });

  const openMain = () => 'main';
  const openLogs = () => 'logs';
  const databases = [
    <DB name="main" provider={openMain}>
      <Get path="/main" handler={({ db, dbs }) => `${db} ${dbs.main}`} />
    </DB>,
    <DB provider={openLogs}>
      <Get path="/logs" handler={({ db }) => db} />
    </DB>,
  ];

  test.each([
    ['dbs.main', ['fake fake', 'logs']],
    ['db', ['fake fake', 'fake']],
    [openLogs, ['main main', 'fake']],
  ])('%p picks its databases', async (target, expected) => {
    const builder = createTestApp(databases).overrideProvider(target).useValue('fake');
    expect([await bodyOf(builder, '/main'), await bodyOf(builder, '/logs')]).toEqual(expected);
  });

  test('the replacement keeps the scope, is awaited as before, and is disposed', async () => {
    let count = 0;
    const dispose = jest.fn();
    const app = await compile(
      createTestApp(
        <Provider name="cart" scope="request" useFactory={async () => real()}>
          <Get path="/" handler={({ cart }) => cart.id} />
        </Provider>,
      )
        .overrideProvider('cart')
        .useFactory(() => Promise.resolve({ id: ++count, dispose })),
    );
    expect([(await app.inject('/')).body, (await app.inject('/')).body]).toEqual(['1', '2']);
    await app.close();
    expect(dispose).toHaveBeenCalledTimes(2);
  });

  test('a value is not disposed, so tests can share it', async () => {
    const builder = createTestApp(<DB provider={real} dispose={real} />);
    await (await compile(builder.overrideProvider('db').useValue({ dispose: real }))).close();
    expect(real).not.toHaveBeenCalled();
  });

  test.each([
    ['checks', 'x,x real real'],
    [openLogs, 'main,x real real'],
    ['target', 'main,logs x x'],
    ['alias', 'main,logs real x'],
  ])('%p reaches the right items of lists and aliases', async (target, expected) => {
    const list = [
      { name: 'checks', multi: true, useFactory: openMain },
      { name: 'checks', multi: true, useFactory: openLogs },
      { name: 'target', useValue: 'real' },
      { name: 'alias', useExisting: 'target' },
    ];
    const builder = createTestApp(
      <Providers list={list}>
        <Get path="/" handler={({ checks, target, alias }) => `${checks} ${target} ${alias}`} />
      </Providers>,
    );
    expect(await bodyOf(builder.overrideProvider(target).useValue('x'))).toBe(expected);
  });

  test('the last override wins, and the tree itself is left as it was', async () => {
    const builder = createTestApp(databases).overrideProvider('db').useValue('first');
    expect(await bodyOf(builder.overrideProvider(openLogs).useValue('last'), '/logs')).toBe('last');
    expect(await bodyOf(createTestApp(databases), '/logs')).toBe('logs');
  });

  test('the graph check covers a replacement', async () => {
    const builder = createTestApp(tree).overrideProvider('mailer').useClass(Fake, ['chanel']);
    await expect(builder.compile()).rejects.toThrow('Fake (in place of Smtp) needs "chanel"');
  });
});

describe('overrideMiddleware', () => {
  const refuse = () => (real(), false);
  class Refuser {
    constructor() {
      real();
    }
    use = refuse;
    intercept = refuse;
  }

  describe.each([
    ['a middleware', Middleware, 'use', (user) => () => ({ user })],
    ['an interceptor', Interceptor, 'intercept', (user) => (_props, next) => next({ user })],
  ])('on %s', (_kind, Layer, method, admit) => {
    class Fake {
      constructor(user) {
        this[method] = admit(user);
      }
    }
    const replacements = [
      ['a function', 'useValue', [admit('ada')]],
      ['an object', 'useValue', [new Fake('ada')]],
      ['a class', 'useClass', [Fake, ['admin']]],
      ['a factory of a function', 'useFactory', [admit, ['admin']]],
      ['an async factory of an object', 'useFactory', [async (user) => new Fake(user), ['admin']]],
    ];

    describe.each([
      ['function', refuse, refuse],
      ['class', Refuser, Refuser],
      ['name', refuse, 'auth'],
    ])('by its %s', (_target, use, target) => {
      test.each(replacements)('%s replaces every match', async (_what, how, args) => {
        const guarded = (url) => (
          <Layer use={use} name="auth" provides={['user']}>
            <Get path={url} handler={({ user }) => user} />
          </Layer>
        );
        const tree = [<Provider name="admin" useValue="ada" />, guarded('/a'), guarded('/b')];
        const override = createTestApp(tree).overrideMiddleware(target);
        const app = await compile(override[how](...args));
        expect([(await app.inject('/a')).body, (await app.inject('/b')).body]).toEqual([
          'ada',
          'ada',
        ]);
        expect(real).not.toHaveBeenCalled();
      });
    });
  });

  const guarded = (
    <Middleware use={refuse} provides={['user']}>
      <Get path="/" handler={({ user }) => user} />
    </Middleware>
  );

  test('the replacement still has to add what the tag provides', async () => {
    const builder = createTestApp(guarded)
      .overrideMiddleware(refuse)
      .useValue(() => undefined);
    expect(await bodyOf(builder)).toBe('{"error":"Internal Server Error"}');
  });

  test('a class in place of a function has the scope that it declares', async () => {
    @Injectable({ scope: 'request' })
    class FromQuery {
      constructor(@Inject('request') private request) {}
      use = () => ({ user: this.request.query.as });
    }
    const builder = createTestApp(guarded).overrideMiddleware(refuse).useClass(FromQuery);
    expect(await bodyOf(builder, '/?as=bob')).toBe('bob');
  });

  test('overrideProvider reaches a class that is used as a layer', async () => {
    const builder = createTestApp([
      <Middleware use={Refuser} />,
      <Get path="/" handler={() => 'in'} />,
    ]);
    expect(await bodyOf(builder.overrideProvider(Refuser).useValue({ use() {} }))).toBe('in');
  });
});

test("overrides reach _config files and a route file's middleware, and no other guard", async () => {
  const builder = createTestApp(<Routes dir="./routes" />, {
    root: path.join(__dirname, 'fixtures'),
  })
    .overrideProvider(Reports)
    .useValue({ source: 'fake' })
    .overrideMiddleware(requireAdmin)
    .useValue(() => undefined);
  expect(await bodyOf(builder, '/admin')).toBe('{"error":"Forbidden"}');
  builder.overrideMiddleware(requireSecondFactor).useValue(() => undefined);
  expect(await bodyOf(builder, '/admin')).toBe('fake');
});

describe('a mistaken override', () => {
  const requireAuth = () => undefined;
  const Namesake = class Reports {};
  const tree = (
    <Group>
      <DB name="main" provider={real}>
        <Provider name="users" useClass={Reports}>
          <Middleware use={requireAuth} name="auth">
            <Get path="/" handler={real} />
          </Middleware>
        </Provider>
      </DB>
    </Group>
  );
  const pass = () => undefined;

  test.each([
    ['overrideProvider', 'usres', pass, 'Did you mean "users"?'],
    ['overrideProvider', 'main', pass, 'Did you mean "dbs.main"?'],
    ['overrideProvider', 'dbs', pass, '"dbs.<name>"'],
    ['overrideProvider', 'Reports', pass, 'Did you mean Reports, without quotes?'],
    ['overrideProvider', Namesake, pass, 'loaded twice'],
    ['overrideProvider', requireAuth, pass, 'use overrideMiddleware()'],
    ['overrideMiddleware', 'requireAuth', pass, 'Did you mean requireAuth, without quotes?'],
    ['overrideMiddleware', 'users', pass, 'use overrideProvider()'],
    ['overrideMiddleware', 'auth', { user: 'ada' }, 'cannot run in place of auth'],
    ['overrideMiddleware', 'auth', undefined, 'cannot run in place of auth'],
    ['overrideMiddleware', 'auth', Reports, 'the class Reports'],
  ])('%s(%p) with %p is refused before anything opens', async (method, target, value, hint) => {
    await expect(
      createTestApp(tree)[method](target).useValue(value).compile(),
    ).rejects.toMatchObject({
      code: 'TAG_INVALID_OVERRIDE',
      message: expect.stringContaining(hint),
    });
    expect(real).not.toHaveBeenCalled();
  });

  test('with no replacement is refused', async () => {
    const builder = createTestApp(tree);
    builder.overrideProvider('db');
    await expect(builder.compile()).rejects.toThrow('overrideProvider("db") does not say');
  });

  test.each([
    ['an undefined target', (builder) => builder.overrideProvider(undefined)],
    ['an instance as a class', (builder) => builder.overrideProvider('db').useClass(new Reports())],
    ['a class as a factory', (builder) => builder.overrideProvider('db').useFactory(Reports)],
    ['a mocker that is no function', (builder) => builder.useMocker({})],
  ])('with %s throws at once', (_kind, misuse) => {
    expect(() => misuse(createTestApp(tree))).toThrow('TAG_INVALID_PROP');
  });
});

describe('useMocker', () => {
  class Mailer {}
  const tree = (
    <Providers
      list={[
        { name: 'given', useValue: 'given' },
        {
          name: 'service',
          useFactory: (...all) => all,
          inject: ['given', Mailer, { token: 'extra', optional: true }],
        },
      ]}
    >
      <Get path="/" handler={({ user }) => user} />
    </Providers>
  );

  test('supplies each missing token once, and leaves the rest alone', async () => {
    const mocker = jest.fn((token) => ({ token }));
    const app = await compile(createTestApp(tree).useMocker(mocker));
    expect(app.get('service')).toEqual(['given', { token: Mailer }, undefined]);
    expect(app.get(Mailer)).toBe(app.get('service')[1]);
    expect(mocker.mock.calls).toEqual([[Mailer]]);
  });

  test('supplies props that nothing provides', async () => {
    expect(await bodyOf(createTestApp(tree).useMocker((token) => `mock ${token}`))).toBe(
      'mock user',
    );
  });

  test('leaves a token missing by returning undefined', async () => {
    const builder = createTestApp(tree).useMocker(() => undefined);
    await expect(builder.compile()).rejects.toMatchObject({ code: 'TAG_MISSING_PROVIDER' });
  });
});
