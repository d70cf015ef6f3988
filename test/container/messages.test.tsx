import 'reflect-metadata';
import { inject, injectWithTransform } from 'tsyringe';
import { createToken, DB, Get, Inject, Injectable, Interceptor, lazy } from 'tagliatelle';
import { Middleware, Optional, Provider, Providers, Task } from 'tagliatelle';
import { startApp } from '../support/apps';
import { linesOf, refusalOf, refusalOfList, rejectionOf, thrownBy } from '../support/faults';
import { startTasks } from '../support/workers';

const needing = (name, inject, more = {}) => ({ name, inject, useFactory: () => name, ...more });
const value = (name) => ({ name, useValue: name });
const routeAt = (n) => <Get path={`/${n}`} handler={() => n} />;
const inRequest = { scope: 'request' } as const;
const fail = () => JSON.parse('');

class Repo {}

describe('a missing token', () => {
  const MISSING = 'TAG_MISSING_PROVIDER: "a" needs';

  it.each([
    [
      Repo,
      'Repo',
      'Add <Provider useClass={Repo}> above it, or for an abstract class <Provider token={Repo} useClass={…}>.',
    ],
    [createToken('port'), 'Symbol(port)', 'Add a <Provider token={…}> for it above.'],
    ['db', '"db"', 'Add <DB provider={…}> above it.'],
    ['dbs', '"dbs"', 'Add <DB provider={…}> above it.'],
    ['dbs.main', '"dbs.main"', 'Add <DB name="main" provider={…}> above it.'],
    ['redis', '"redis"', 'Put <Redis>, from tagliatelle/redis, above it.'],
    ['queue', '"queue"', 'Put <Queue>, from tagliatelle/queue, above it.'],
    [
      'body',
      '"body"',
      '"body" is a prop, not a token. Inject "request" in request scope, and read it there.',
    ],
    [
      'mailer',
      '"mailer"',
      `Add <Provider name="mailer"> above it. If a middleware adds it, give that tag provides={['mailer']}.`,
    ],
  ])('%p says how to add it', async (token, shown, fix) => {
    expect(await refusalOfList([needing('a', [token])])).toEqual([
      `${MISSING} ${shown} for parameter 1, but no tag above provides it.`,
      'at Server > Providers(a)',
      fix,
    ]);
  });

  it('names a class that has no name', async () => {
    const [summary] = await refusalOfList([needing('a', [(() => class {})()])]);
    expect(summary).toContain('needs (anonymous) for');
  });

  it.each([
    ['an alias', { name: 'a', useExisting: 'b' }, '"b"'],
    ['a key', needing('a', [], { per: 'b' }), '"b" for its per'],
  ])('of %s has no parameter', async (_, entry, need) => {
    const [summary] = await refusalOfList([entry]);
    expect(summary).toBe(`${MISSING} ${need}, but no tag above provides it.`);
  });

  it.each([
    ['a name for a class', value('Repo'), Repo, '"Repo"'],
    ['a class for a name', Repo, 'Repo', 'Repo'],
    ['a misspelling', value('mailer'), 'mailr', '"mailer"'],
  ])('suggests %s', async (_, provided, token, meant) => {
    const [, hint, , fix] = await refusalOfList([provided, needing('a', [token])]);
    expect(hint).toBe(`Did you mean ${meant}?`);
    expect(fix).toMatch(/^If so, ask for that\. If not: Add <Provider /);
  });

  it('lists three of the other places that have it', async () => {
    const elsewhere = [1, 2, 3, 4].map((n) => (
      <Providers list={[value('mailer'), value(`x${n}`)]}>{routeAt(n)}</Providers>
    ));
    const lines = await refusalOf([elsewhere, <Provider {...needing('a', ['mailer'])} />]);
    expect(lines.slice(1)).toEqual([
      ...[1, 2, 3].map(
        (n) =>
          `It is provided at Server > Provider(a) > Providers(mailer, x${n}), which is not above.`,
      ),
      'at Server > Provider(a)',
      'Move that tag above this one, or provide it here as well.',
    ]);
  });

  it('lists three of the tags that keep it private', async () => {
    const modules = [1, 2, 3, 4].map((n) => (
      <Providers list={[value('mailer'), value(`x${n}`)]} exports={[`x${n}`]}>
        {routeAt(n)}
      </Providers>
    ));
    const lines = await refusalOf([modules, <Provider {...needing('a', ['mailer'])} />]);
    expect(lines.slice(1)).toEqual([
      ...[1, 2, 3].map((n) => `It is private to Server > Provider(a) > Providers(mailer, x${n}).`),
      'at Server > Provider(a)',
      "Add it to that tag's exports, or go through a provider that the tag exports.",
    ]);
  });

  it('that is asked for later says so', async () => {
    const app = await startTasks(<Provider {...value('mailer')} />);
    expect(thrownBy(() => app.get('nothing'))[0]).toMatch(/^TAG_MISSING_PROVIDER: .*"nothing"/);
  });
});

describe('a list', () => {
  it.each([
    [
      'a reserved name',
      [value('log')],
      'TAG_RESERVED_NAME: The name "log" would hide a prop that every request has.',
      'Choose another name. These are taken: params, query, body, headers, request, reply, log, container.',
    ],
    [
      'a name twice',
      [value('a'), value('a')],
      'TAG_DUPLICATE_PROVIDER: "a" is provided twice in one scope.',
      'Remove one, rename one, or give both `multi` to collect them in an array.',
    ],
    [
      'a class under two names, asked for by its class',
      [{ name: 'b', useClass: Repo }, { name: 'c', useClass: Repo }, needing('a', [Repo])],
      'TAG_AMBIGUOUS_TOKEN: "a" asks for Repo, but several providers in one scope use the class Repo.',
      'Ask for the one you mean by its name.',
    ],
  ])('with %s is refused', async (_, list, summary, fix) => {
    expect(await refusalOfList(list)).toEqual([summary, expect.stringMatching(/^at Server/), fix]);
  });

  it('with a loop prints it, and how to break it', async () => {
    expect(await refusalOfList([needing('a', ['b']), needing('b', ['a'])])).toEqual([
      'TAG_CYCLE: "a" depends on itself.',
      '"a" -> "b" -> "a"',
      'at Server > Providers(a, b)',
      'Break the loop: move what they share into a provider of its own, or inject one of them with lazy().',
    ]);
  });

  it.each([
    ['mailr', '"mailr"', ['Did you mean "mailer"?']],
    ['Repo', '"Repo"', ['Did you mean Repo?']],
    ['other', '"other"', []],
  ])('that exports the unknown %p says what it has', async (token, shown, hints) => {
    const list = [value('mailer'), Repo];
    expect(await refusalOf(<Providers list={list} exports={[token]} />)).toEqual([
      `TAG_MISSING_PROVIDER: Providers(mailer, Repo) exports ${shown}, which is not in its list.`,
      ...hints,
      'at Server > Providers(mailer, Repo)',
      'Export only what the list provides. What is above the tag stays visible beneath it.',
    ]);
  });

  it('refuses to choose for a handler between two providers of one class', async () => {
    const app = await startTasks(
      <Providers list={['a', 'b'].map((name) => ({ name, useClass: Repo }))}>
        <Task name="job" handler={({ container }) => container.resolve(Repo)} />
      </Providers>,
    );
    expect(linesOf(await rejectionOf(app.run('job')))).toEqual([
      'TAG_AMBIGUOUS_TOKEN: Several providers in one scope use the class Repo.',
      'Ask for the one you mean by its name.',
    ]);
  });
});

describe('a parameter with no token', () => {
  const MARK =
    'Mark the parameter with @Inject(token), or list the tokens in inject={[…]} on the tag.';
  const NO_METADATA =
    'has no type metadata: it lacks @Injectable(), or the compiler writes none (as with tsx and other tools built on esbuild).';
  const NOT_A_CLASS =
    'Its type is not a class at run time: an interface, a union, a primitive, a type-only import or a circular one.';
  const UNDEFINED = [
    'Its token is undefined, which is what a circular import looks like.',
    'Break the import cycle, or inject it by name or with lazy(() => Token).',
  ];

  class Plain {
    constructor(public repo: Repo) {}
  }
  @Injectable()
  class Erased {
    constructor(public port: number) {}
  }
  class Circular {
    constructor(@Inject(undefined) public repo: Repo) {}
  }
  class Transforming {
    constructor(@injectWithTransform('a', 'b') public repo: Repo) {}
  }
  class Field {
    @Inject() port!: number;
  }
  class CircularField {
    @Inject(undefined) repo!: Repo;
  }
  class Untyped {}
  Inject()(Untyped.prototype, 'repo');
  class Unloaded {
    constructor(public repo: Repo) {}
  }
  Reflect.defineMetadata('design:paramtypes', [undefined], Unloaded);

  it.each([
    [Plain, 'parameter 1 (repo)', `The class ${NO_METADATA}`, MARK],
    [Erased, 'parameter 1 (port)', NOT_A_CLASS, MARK],
    [Circular, 'parameter 1 (repo)', ...UNDEFINED],
    [Unloaded, 'parameter 1 (repo)', ...UNDEFINED],
    [
      Transforming,
      'parameter 1 (repo)',
      "tsyringe's transform decorators are not supported.",
      'Provide the transformed value with useFactory, and inject that.',
    ],
    [Field, 'the property port', NOT_A_CLASS, 'Name its token: @Inject(token).'],
    [Untyped, 'the property repo', `The class ${NO_METADATA}`, 'Name its token: @Inject(token).'],
    [CircularField, 'the property repo', ...UNDEFINED],
  ])('of %p says why', async (useClass, parameter, why, fix) => {
    expect(await refusalOfList([useClass])).toEqual([
      `TAG_UNKNOWN_PARAMETER: ${useClass.name} has no token for ${parameter}.`,
      why,
      `at Server > Providers(${useClass.name})`,
      fix,
    ]);
  });

  it.each([
    ['an arrow', (_repo) => 1, ' (_repo)'],
    ['a method', { make(_repo) {} }.make, ' (_repo)'],
    ['a pattern', ({ repo }) => repo, ''],
    ['a bound function', ((_repo) => 1).bind(null), ''],
  ])('of %s asks for a list', async (_, useFactory, name) => {
    expect(await refusalOfList([{ name: 'a', useFactory }])).toEqual([
      `TAG_UNKNOWN_PARAMETER: "a" has no token for parameter 1${name}.`,
      'Its tag has no inject list, or one that is too short.',
      'at Server > Providers(a)',
      'List a token for each parameter in inject={[…]}. To pass nothing at all, write inject={[]}.',
    ]);
  });

  it('names the parent that it comes from', async () => {
    class OfPlain extends Plain {}
    class OfErased extends Erased {}
    expect((await refusalOfList([OfPlain])).slice(1)).toEqual([
      'OfPlain takes this parameter from the constructor of its parent, Plain.',
      `Plain ${NO_METADATA}`,
      'at Server > Providers(OfPlain)',
      'To pass Plain nothing, write inject={[]} on the tag. Otherwise list the tokens there, or give OfPlain a constructor that calls super(…).',
    ]);
    expect((await refusalOfList([OfErased])).slice(1)).toEqual([
      'OfErased takes this parameter from the constructor of its parent, Erased.',
      NOT_A_CLASS,
      'at Server > Providers(OfErased)',
      MARK,
    ]);
  });

  it('is a warning after one with a default, given once however often the class stands', async () => {
    const useFactory = (_size = 1, _repo) => 1;
    const provider = <Provider name="a" useFactory={useFactory} />;
    const app = await startApp([provider, provider]);
    expect(app.logs.flatMap(({ msg }) => linesOf({ message: msg }))).toEqual([
      '"a" has no token for parameter 2 (_repo). It gets undefined. Its tag has no inject list, or one that is too short. ' +
        'List a token for each parameter in inject={[…]}. To pass nothing at all, write inject={[]}. ' +
        'If it may be left out, give it a default value, such as `= undefined`. It is provided at Server > Logger > Provider(a).',
    ]);
  });

  it("is not one that tsyringe's own decorator marks as optional", async () => {
    class Relaxed {
      constructor(@inject('absent', { isOptional: true }) public absent: unknown) {}
    }
    const app = await startTasks(<Provider useClass={Relaxed} />);
    expect(app.get(Relaxed)).toEqual({ absent: undefined });
  });
});

describe('a value that would outlive its request', () => {
  const identify = () => ({ user: 1, tenant: 1 });
  const beneath = (children) =>
    refusalOf(
      <Middleware use={identify} provides={['user', 'tenant']}>
        {children}
      </Middleware>,
    );

  it('in a singleton is traced to its layer', async () => {
    const list = [needing('a', ['fixed', 'b']), value('fixed'), needing('b', ['user'], inRequest)];
    expect(await beneath(<Providers list={list}>{routeAt(1)}</Providers>)).toEqual([
      'TAG_SCOPE_MISMATCH: "a" is a singleton, but it depends on a request-scoped value.',
      '"a" -> "b" -> "user" (from Middleware(identify))',
      'at Server > Middleware(identify) > Providers(a, fixed, b)',
      'Give "a" scope="request", or read the value with currentProps() beneath <RequestContext>.',
    ]);
  });

  it('in a database suggests a provider', async () => {
    expect(
      (
        await beneath(
          <DB provider={() => 1} inject={['user']}>
            {routeAt(1)}
          </DB>,
        )
      ).at(-1),
    ).toBe(
      'This tag opens once for the whole app. To choose for each request, use <Provider scope="request">.',
    );
  });

  it.each([
    [['user'], ['"a" -> "user" (from Middleware(identify))']],
    [['fixed', 'harmless', 'tenant', 'cart'], ['"a" -> "cart"']],
    [['between'], ['"a" -> "between" -> "cart"']],
    [[lazy(() => 'cart')], ['"a" -> lazy("cart") -> "cart"']],
    [['theirs'], ['"a" -> "theirs"', '"theirs" is kept per another value.']],
  ])('in a per provider that injects %p is traced', async (inject, details) => {
    const list = [
      needing('a', inject, { per: 'tenant' }),
      value('fixed'),
      needing('harmless', ['tenant'], { scope: 'transient' }),
      needing('cart', [], inRequest),
      needing('between', ['cart'], { scope: 'transient' }),
      needing('theirs', [], { per: 'user' }),
    ];
    expect(await beneath(<Providers list={list}>{routeAt(1)}</Providers>)).toEqual([
      'TAG_SCOPE_MISMATCH: "a" is kept per "tenant", but it depends on a value of one request, which would reach the next.',
      ...details,
      expect.stringMatching(/^at Server/),
      'Inject only singletons, "tenant" and providers with the same per. Or give "a" scope="request" in place of per.',
    ]);
  });

  it('cannot be keyed by a singleton', async () => {
    expect(await refusalOfList([value('key'), needing('a', [], { per: 'key' })])).toEqual([
      'TAG_SCOPE_MISMATCH: "a" is kept per "key", which is not request-scoped.',
      '"key" is a singleton.',
      'at Server > Providers(key, a)',
      'Have a middleware provide "key", or give its provider scope="request".',
    ]);
  });

  it.each([
    ['cart', []],
    ['between', ['"between" -> "cart"']],
  ])('such as %p is not given outside one', async (name, chain) => {
    const list = [
      needing('cart', [], inRequest),
      needing('between', ['cart'], { scope: 'transient' }),
    ];
    const app = await startTasks(<Providers list={list} />);
    expect(thrownBy(() => app.get(name))).toEqual([
      `TAG_SCOPE_MISMATCH: "${name}" is request-scoped, so it does not exist outside a request.`,
      ...chain,
      expect.stringMatching(/^at .*Providers\(cart, between\)$/),
      "Read it from a handler's props, or make it a singleton.",
    ]);
  });
});

describe('a provider that fails', () => {
  it('to start is named, with the transients that were made for it', async () => {
    const inject = ['log', 'fixed', 'part', { token: 'absent', optional: true }];
    const part = needing('part', [], { scope: 'transient' });
    const lines = await refusalOfList([
      { name: 'a', useFactory: fail, inject },
      value('fixed'),
      part,
    ]);
    expect(lines[0]).toBe('TAG_PROVIDER_FAILED: "a" failed to start.');
    expect(lines.at(-1)).toBe(
      'Mend the cause above. It came from the constructor, factory or onInit() of "a" or "part".',
    );
  });

  it('to get ready is named', async () => {
    expect(await refusalOfList([{ ...value('a'), onReady: fail }])).toEqual([
      'TAG_PROVIDER_FAILED: The onReady of "a" failed.',
      expect.stringMatching(/^Cause: /),
      'at Server > Providers(a)',
      'Mend the cause above.',
    ]);
  });

  it.each([
    [
      { scope: 'request', useFactory: () => Promise.resolve() },
      'Its factory',
      'Give the provider the `eager` prop, or make its factory an async function.',
    ],
    [
      { scope: 'transient', useFactory: () => ({ onInit: async () => {} }) },
      'Its onInit()',
      'Give it scope="request" and the `eager` prop, or inject it into a provider that is awaited.',
    ],
  ])('to be ready on first use is told how to be awaited: %j', async (props, what, fix) => {
    const app = await startTasks(
      <Provider name="a" {...props}>
        <Task name="job" handler={({ a }) => a} />
      </Provider>,
    );
    expect(linesOf(await rejectionOf(app.run('job')))).toEqual([
      `TAG_ASYNC_PROVIDER: "a" is made on first use, when nothing can wait. ${what} returned a promise.`,
      expect.stringMatching(/^at .*Provider\(a\)$/),
      fix,
    ]);
  });

  it('by calling a lazy dependency too soon is told when to', async () => {
    const eager = { name: 'a', useFactory: (b) => b(), inject: [lazy(() => 'b')] };
    expect(await refusalOfList([eager, needing('b', ['a'])])).toEqual([
      'TAG_CYCLE: "b" was asked for before it had been made.',
      'at Server > Providers(a, b)',
      'Ask for it later: in a method or in onReady, not in a constructor, a factory or onInit().',
    ]);
  });

  it('for want of a key says what a key is', async () => {
    const app = await startTasks(
      <Middleware use={() => ({ tenant: null })} provides={['tenant']}>
        <Provider {...needing('a', [], { per: 'tenant' })}>
          <Task name="job" handler={() => 1} />
        </Provider>
      </Middleware>,
    );
    expect(linesOf(await rejectionOf(app.run('job')))).toEqual([
      'TAG_INVALID_RESULT: "a" is kept per "tenant", which is null here.',
      expect.stringMatching(/^at .*Provider\(a\)$/),
      'Make "tenant" a string or a number, such as an id, or halt the request above.',
    ]);
  });
});

it('says that it is too late, once a run or the app is over', async () => {
  const app = await startTasks(
    <Provider {...value('a')}>
      <Task name="job" handler={({ container }) => ({ container })} />
    </Provider>,
  );
  const late = (reason) => [
    `TAG_SCOPE_DISPOSED: ${reason}, so "a" cannot be resolved from its disposed scope.`,
    'Await the work before returning, or give it a singleton to work with.',
  ];
  const { container } = await app.run('job');
  expect(thrownBy(() => container.resolve('a'))).toEqual(late('The request is over'));
  await app.close();
  expect(thrownBy(() => app.get('a'))).toEqual(late('The app is closed'));
});

it.each([
  ['mailr', 'Did you mean "mailer"?'],
  ['other', 'If that is meant, write "provides".'],
])('warns of a layer that rebinds %p, which nothing provides', async (name, advice) => {
  const wrap = (_props, next) => next({ [name]: 1 });
  const app = await startApp(
    <Provider {...value('mailer')}>
      <Interceptor use={wrap} rebinds={[name]}>
        <Get path="/" handler={() => 1} />
      </Interceptor>
    </Provider>,
  );
  expect(linesOf({ message: app.logs[0].msg })[0]).toContain(
    `Interceptor(wrap) rebinds "${name}", which nothing above it provides. ${advice}`,
  );
});

describe('a decorator in the wrong place', () => {
  const MOVE = 'works on constructor parameters and instance properties only. Move find there.';

  describe.each([
    ['Inject', () => Inject('a')],
    ['Optional', () => Optional()],
  ])('@%s', (name, decorator) => {
    const apply = (...args: unknown[]) => Reflect.apply(decorator(), undefined, args);

    it.each([
      ['a static property', [Repo, 'find']],
      ['a method', [Repo.prototype, 'find', { value: () => 1 }]],
      ["a method's parameter", [Repo.prototype, 'find', 0]],
    ])('on %s says where it works', (_, args) => {
      expect(thrownBy(() => apply(...args))).toEqual([`@${name}() ${MOVE}`]);
    });

    it('as a standard decorator names the compiler option', () => {
      expect(thrownBy(() => apply(undefined, { kind: 'field' }))).toEqual([
        `@${name}() needs "experimentalDecorators": true in tsconfig.json.`,
      ]);
    });
  });

  it.each([Repo, 'Repo', undefined])('lazy(%p) asks for a function', (token) => {
    expect(thrownBy(() => lazy(token as never))).toEqual([
      'lazy() takes a function that gives the token: lazy(() => Orders).',
    ]);
  });
});
