import 'reflect-metadata';
import { injectAll } from 'tsyringe';
import { Inject, Injectable, Interceptor, lazy, Middleware, Optional } from 'tagliatelle';
import { Logger, Provider, Providers, Server, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { logSink, startApp } from '../support/apps';
import { linesOf, refusalOfList, rejectionOf } from '../support/faults';
import { gate, settle, startTasks } from '../support/workers';

const listing = (name, inject, more = {}) => ({
  name,
  inject,
  useFactory: (...all) => all,
  ...more,
});
const optional = (token) => ({ token, optional: true });
const inRequest = { scope: 'request' };
const transient = { scope: 'transient' };

const beneath = (list, handler) => (
  <Providers list={list}>
    <Task name="job" handler={handler} />
  </Providers>
);
const resultOf = async (list, handler) => (await startTasks(beneath(list, handler))).run('job');

it.each([0, 1, 2, 3, 4, 5])('passes exactly its %d dependencies', async (count) => {
  const names = ['a', 'b', 'c', 'd', 'e'].slice(0, count);
  class Taker {
    all: unknown[];
    constructor(...all) {
      this.all = all;
    }
  }
  const list = [
    ...names.map((name) => ({ name, useValue: name })),
    { name: 'made', useClass: Taker, inject: names },
    listing('called', names),
  ];
  expect(await resultOf(list, ({ made, called }) => [made.all, called])).toStrictEqual([
    names,
    names,
  ]);
});

describe('signal', () => {
  it('is optional to a singleton and a transient, which get none, but a run has one', async () => {
    const list = [
      listing('one', [optional('signal')]),
      listing('many', [optional('signal')], transient),
      listing('own', [optional('signal')], inRequest),
    ];
    const handler = ({ one, many, own, signal }) => [...one, ...many, own[0] === signal];
    expect(await resultOf(list, handler)).toEqual([undefined, undefined, true]);
  });

  it("is a test's mock for a singleton, and the run's own in request scope", async () => {
    const list = [listing('one', ['signal']), listing('own', ['signal'], inRequest)];
    const app = await createTestApp(beneath(list, ({ one, own }) => [...one, ...own]))
      .useMocker(() => 'mock')
      .compile();
    expect(await app.run('job')).toEqual(['mock', expect.any(AbortSignal)]);
    await app.close();
  });
});

it('gives undefined to a provider that would wrap its own token, if there is none and may be none', async () => {
  expect(await resultOf([listing('a', [optional('a')])], ({ a }) => a)).toEqual([undefined]);
});

it('lets a class that is known by its name wrap the one above by its class', async () => {
  class Store {
    constructor(public inner?) {}
  }
  const app = await startTasks(
    <Provider useClass={Store} inject={[]}>
      {beneath([{ name: 'outer', useClass: Store, inject: [Store] }], ({ outer }) => outer)}
    </Provider>,
  );
  expect(await app.run('job')).toEqual({ inner: { inner: undefined } });
});

it("gives tsyringe's injectAll a list of one, or of none where it is optional", async () => {
  class Taker {
    constructor(
      @injectAll('one') public one,
      @injectAll('none', { isOptional: true }) public none,
    ) {}
  }
  const list = [
    { name: 'one', useValue: 1 },
    { name: 'taker', useClass: Taker },
  ];
  expect(await resultOf(list, ({ taker }) => taker)).toEqual({ one: [1], none: [] });
});

it('requires the token of { token } unless it is optional', async () => {
  expect((await refusalOfList([listing('a', [{ token: 'absent' }])]))[0]).toContain(
    'needs "absent"',
  );
});

it.each([null, undefined, ''])('refuses %p in an inject list', async (token) => {
  expect((await refusalOfList([listing('a', [token])]))[0]).toMatch(/^TAG_(UNKNOWN|INVALID)_/);
});

describe('lazy', () => {
  it('takes a class that has not loaded for a circular import, and lets other errors through', async () => {
    const failing = (error) => [
      listing('a', [
        lazy(() => {
          throw error;
        }),
      ]),
    ];
    expect(await refusalOfList(failing(new ReferenceError('Not yet')))).toContain(
      'Its token is undefined, which is what a circular import looks like.',
    );
    const error = await rejectionOf(startTasks(<Providers list={failing(new Error('Broken'))} />));
    expect(error.message).toContain('Broken');
  });

  it('does not make an awaited provider ahead of its turn', async () => {
    const useFactory = jest.fn(async (_first) => 1);
    const list = [
      {
        name: 'first',
        useFactory: async (second) => second(),
        inject: [lazy(() => 'second')],
        ...inRequest,
      },
      { name: 'second', useFactory, inject: ['first'], eager: true, ...inRequest },
    ];
    expect((await rejectionOf(resultOf(list, jest.fn()))).code).toBe('TAG_CYCLE');
    expect(useFactory).not.toHaveBeenCalled();
  });

  it('tells of a transient that would have to be awaited', async () => {
    const list = [
      listing('a', [lazy(() => 'b')], inRequest),
      { name: 'b', useFactory: async () => 1, ...transient },
    ];
    expect((await rejectionOf(resultOf(list, ({ a }) => a[0]()))).code).toBe('TAG_ASYNC_PROVIDER');
  });

  it('carries request scope round a loop of transients', async () => {
    const list = [
      listing('one', ['a']),
      listing('a', [lazy(() => 'b')], transient),
      listing('b', ['a', 'log', 'request'], transient),
    ];
    expect((await refusalOfList(list))[0]).toContain('"one" is a singleton, but it depends');
  });
});

describe('a request-scoped provider', () => {
  const slow = (more) => ({ name: 'slow', useFactory: async () => 'slow', ...more });

  it('is awaited for one awaited transient among its dependencies', async () => {
    const list = [slow(transient), listing('a', ['log', 'slow'], inRequest)];
    expect(await resultOf(list, ({ a }) => a[1])).toBe('slow');
  });

  it.each([
    ['an awaited one of its own scope', slow(inRequest)],
    ['a transient that need not be awaited', listing('slow', [], transient)],
  ])('is still made only on use, if it depends on %s', async (_, dependency) => {
    const useFactory = jest.fn((_slow) => 1);
    await resultOf(
      [dependency, { name: 'a', useFactory, inject: ['slow'], ...inRequest }],
      jest.fn(),
    );
    expect(useFactory).not.toHaveBeenCalled();
  });

  it('does not own its pick from a mixed list, whatever else it injects', async () => {
    const dispose = jest.fn();
    const list = [
      { name: 'parts', multi: true, useValue: 1 },
      { name: 'parts', multi: true, useFactory: () => ({ dispose }), ...transient },
      { name: 'a', useFactory: (_log, parts) => parts[1], inject: ['log', 'parts'], ...inRequest },
    ];
    await resultOf(list, ({ a }) => typeof a);
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  it('owns its pick from an array that is no list of providers', async () => {
    const dispose = jest.fn();
    const list = [
      { name: 'pool', useValue: [{ dispose }] },
      { name: 'a', useFactory: (pool) => pool[0], inject: ['pool'], ...inRequest },
    ];
    await resultOf(list, ({ a }) => typeof a);
    expect(dispose).toHaveBeenCalledTimes(1);
  });
});

it("says so when a layer reads a provider whose layer's value is gone", async () => {
  let kept;
  const twice = async (_props, next) => (await next(), next({ isSecond: true }));
  const app = await startTasks(
    <Interceptor use={twice}>
      <Middleware
        use={({ isSecond }) => (isSecond ? kept.cart : { user: 1 })}
        provides={['user']}
        name="guard"
      >
        {beneath([listing('cart', ['user'], inRequest)], (props) => void (kept = props))}
      </Middleware>
    </Interceptor>,
  );
  expect(linesOf(await rejectionOf(app.run('job')))).toEqual([
    'TAG_NOT_PROVIDED: "user" was needed before Middleware(guard) had added it.',
    expect.stringMatching(/Middleware\(guard\)$/),
    'Use it only from code that runs beneath that layer.',
  ]);
});

describe('a per provider', () => {
  const keyed = (name, inject, more = {}) => listing(name, inject, { per: 'tenant', ...more });
  async function startKeyed(list, handler) {
    const { lines, stream } = logSink();
    const app = await startTasks(
      <Logger stream={stream} level="warn">
        <Middleware use={({ input }) => ({ tenant: input })} provides={['tenant']}>
          {beneath(list, handler)}
        </Middleware>
      </Logger>,
    );
    return Object.assign(app, { logs: lines });
  }

  it("gets its key's instance of another through a transient", async () => {
    const list = [
      keyed('conn', ['tenant']),
      listing('between', ['conn'], transient),
      keyed('repo', [optional('absent'), 'between']),
    ];
    const app = await startKeyed(list, ({ repo, conn }) => [repo[1][0] === conn, conn]);
    expect(await app.run('job', 'a')).toEqual([true, ['a']]);
  });

  it("does not own a singleton or another's instance that it reaches through a transient", async () => {
    const [shared, conn] = [{ dispose: jest.fn() }, { dispose: jest.fn() }];
    const own = { dispose: jest.fn() };
    const list = [
      { name: 'shared', useFactory: () => shared },
      keyed('conn', [], { useFactory: () => conn }),
      keyed('other', []),
      listing('all', ['shared', 'conn', 'other'], transient),
      keyed('a', ['all'], { useFactory: (all) => all[0] }),
      keyed('b', ['all'], { useFactory: (all) => all[1] }),
      keyed('c', ['all'], { useFactory: (_all) => own }),
    ];
    const app = await startKeyed(list, jest.fn());
    await app.run('job', 'a');
    await app.close();
    expect([shared, conn, own].map(({ dispose }) => dispose.mock.calls.length)).toEqual([1, 1, 1]);
  });

  it('logs a disposer that fails', async () => {
    const app = await startKeyed([keyed('conn', [], { dispose: () => JSON.parse('') })], jest.fn());
    await app.run('job', 'a');
    await app.close();
    expect(app.logs).toMatchObject([
      { msg: 'Disposing "conn" failed', err: { type: 'SyntaxError' } },
    ]);
  });

  it('is disposed when a run that outlasted the app lets go of it', async () => {
    const [work, dispose] = [gate(), jest.fn()];
    const app = await startTasks(
      <Server shutdownTimeout={1}>
        <Logger stream={logSink().stream} />
        <Middleware use={() => ({ tenant: 1 })} provides={['tenant']}>
          {beneath([keyed('conn', [], { dispose })], () => work.passed)}
        </Middleware>
      </Server>,
    );
    const running = app.run('job');
    await settle();
    await app.close();
    expect(dispose).not.toHaveBeenCalled();
    work.open();
    await running;
    await settle();
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  it('does not count a failure against max', async () => {
    const dispose = jest.fn();
    const useFactory = (key) => (key === 'bad' ? JSON.parse('') : key);
    const app = await startKeyed(
      [keyed('conn', ['tenant'], { useFactory, dispose, max: 1 })],
      jest.fn(),
    );
    await rejectionOf(app.run('job', 'bad'));
    for (const key of ['a', 'b']) await app.run('job', key);
    await settle();
    expect(dispose.mock.calls).toEqual([['a']]);
  });

  it('makes room as soon as a new one has opened', async () => {
    const [work, dispose] = [gate(), jest.fn()];
    const list = [keyed('conn', ['tenant'], { dispose, max: 1 })];
    const app = await startKeyed(list, ({ tenant }) => tenant === 'b' && work.passed);
    await app.run('job', 'a');
    const running = app.run('job', 'b');
    await settle();
    expect(dispose.mock.calls).toEqual([[['a']]]);
    work.open();
    await running;
  });
});

describe('a class', () => {
  class Db {}
  @Injectable()
  class Repo {
    constructor(public db: Db) {}
  }
  const made = async (useClass) => {
    const { lines, stream } = logSink();
    const tree = beneath([Db, { name: 'it', useClass }], ({ it }) => it);
    const value = await (
      await startTasks(
        <Server>
          <Logger stream={stream} level="warn" />
          {tree}
        </Server>,
      )
    ).run('job');
    return { value, warnings: lines.map(({ msg }) => msg) };
  };
  const compiled = (parameters, body) => {
    const helpers = {
      Repo,
      $call: (self, ...rest) => Reflect.construct(Repo, rest.at(-1), self.constructor),
    };
    const make = new Function(
      ...Object.keys(helpers),
      `return function Sub(${parameters}) { ${body} }`,
    );
    return Object.setPrototypeOf(make(...Object.values(helpers)), Repo);
  };

  it.each([
    '$call(this, arguments)',
    '$call(this,arguments)',
    '$call(this,  $call,  arguments)',
    '$call(this,Repo,arguments)',
  ])("that was compiled to ES5 as %s gets its parent's dependencies", async (call) => {
    expect(await made(compiled('', `return ${call}`))).toEqual({
      value: { db: expect.any(Db) },
      warnings: [],
    });
  });

  it("that was compiled to ES5 with a constructor of its own does not get its parent's", async () => {
    expect((await made(compiled('', 'this.count = arguments.length'))).value).toEqual({ count: 0 });
    const [summary] = await refusalOfList([Db, compiled('own', 'return $call(this, arguments)')]);
    expect(summary).toContain('has no token for parameter 1 (own)');
  });

  it("is not taken for a class, or given its methods' parameters, by the words in its text", async () => {
    class Sub extends Repo {
      find(_id, _constructor) {}
    }
    expect(await made(Sub)).toEqual({ value: { db: expect.any(Db) }, warnings: [] });
    const useFactory = (size = 1, _after) => `class of ${size}`;
    const app = await startApp(<Provider name="a" useFactory={useFactory} />);
    expect(app.logs).toMatchObject([{ msg: expect.stringContaining('parameter 2 (_after)') }]);
  });

  it('is passed nothing for the defaults that end its parameters', async () => {
    const useFactory = function (_log, _size = 1, _page = 2) {
      return arguments.length;
    };
    expect(await resultOf([{ name: 'a', useFactory, inject: ['log'] }], ({ a }) => a)).toBe(1);
  });

  it('is warned of a missing class that follows a default', async () => {
    class Absent {}
    @Injectable()
    class Spare {
      constructor(
        @Inject('log') public log,
        public size = 1,
        public absent: Absent,
      ) {}
    }
    expect((await made(Spare)).warnings).toEqual([expect.stringContaining('needs Absent')]);
  });

  describe("that is a subclass of a vendor's", () => {
    class Vendor {
      constructor(public options) {}
    }
    const subclass = (members) =>
      new Function('Vendor', `return class Sub extends Vendor { ${members} }`)(Vendor);
    const marked = (useClass) => (Inject(Db)(useClass, undefined, 0), useClass);

    it.each(['', 'constructor(...all) { super(...all); }', 'copy = () => new this.constructor[0]'])(
      'with the body %p is refused for its parameter',
      async (members) => {
        expect((await refusalOfList([subclass(members)]))[0]).toMatch(/^TAG_UNKNOWN_PARAMETER/);
      },
    );

    it.each([
      () => subclass('constructor() { super(...arguments, 1); }'),
      () => subclass('constructor  () { super(...arguments, 1); }'),
      () => subclass('copy() { return new this.constructor(); }'),
      () => marked(subclass('constructor(db = 1, ...all) { super(...all); }')),
    ])('has always started as %s, and is only warned of it', async (make) => {
      expect((await made(make())).warnings).toEqual([expect.stringContaining('parent, Vendor')]);
    });

    it.each([
      'constructor(...all) { super(all[0]); }',
      'constructor(...all) { const other = []; super(...other); }',
      'constructor() { String(...arguments); super(); }',
      'constructor() { class Inner extends Vendor { constructor() { super(...arguments); } } super(); }',
    ])('with the body %p needs nothing', async (members) => {
      expect((await made(subclass(members))).warnings).toEqual([]);
    });

    it('takes the type of its rest parameter for the one that it hands on', async () => {
      @Injectable()
      class Typed extends Vendor {
        constructor(...dbs: Db[]) {
          super(...(dbs as [Db]));
        }
      }
      expect(await made(Typed)).toEqual({ value: { options: expect.any(Db) }, warnings: [] });
    });
  });

  it.each([
    ['arguments', 'constructor(first) { super(...arguments); }'],
    ['a rest parameter', 'constructor(first, ...rest) { super(first, ...rest); }'],
  ])("gets only the rest of its parent's parameters through %s", async (_, members) => {
    class Parent {
      constructor(
        @Inject('absent') public first,
        @Inject(Db) public second,
      ) {}
    }
    const Sub = new Function('Parent', `return class extends Parent { ${members} }`)(Parent);
    Inject(Db)(Sub, undefined, 0);
    expect((await made(Sub)).value).toEqual({ first: expect.any(Db), second: expect.any(Db) });
  });

  it.each([
    (parent) => Inject(Db)(parent, undefined, 0),
    (parent) => Reflect.defineMetadata('design:paramtypes', [Db], parent),
  ])(
    'gets the parameter of a parent that is a function, once it is decorated: %s',
    async (mark) => {
      function Parent(this: { db: unknown }, db) {
        this.db = db;
      }
      mark(Parent);
      expect((await made(class extends (Parent as never as typeof Db) {})).value).toEqual({
        db: expect.any(Db),
      });
    },
  );

  it('names a parameter with a default whose token is missing', async () => {
    class Paged {
      constructor(@Inject('absent') public size = 10) {}
    }
    expect((await refusalOfList([Paged]))[0]).toContain('for parameter 1 (size),');
  });

  it('gets a marked parameter that its length and its metadata leave out', async () => {
    class Rest {
      all: unknown[];
      constructor(...all) {
        this.all = all;
      }
    }
    Inject(Db)(Rest, undefined, 0);
    expect((await made(Rest)).value.all).toEqual([expect.any(Db)]);
  });

  it('leaves out an optional parameter that follows a default and has no token', async () => {
    @Injectable()
    class Paged {
      constructor(
        public size = 10,
        @Optional() public label?: string,
      ) {}
    }
    expect(await made(Paged)).toEqual({ value: { size: 10 }, warnings: [] });
  });

  it("takes a field's decorator as Babel calls it", async () => {
    class Field {}
    Reflect.apply(Inject(Db), undefined, [Field.prototype, 'db', { initializer: null }]);
    expect((await made(Field)).value).toEqual({ db: expect.any(Db) });
  });

  it.each([
    ['its parent', (useClass) => Injectable({ scope: 'request' })(Object.getPrototypeOf(useClass))],
    [
      'an older copy of the package',
      (useClass) => Reflect.defineMetadata(Symbol('lifetime'), 'request', useClass),
    ],
  ])('takes the scope that %s declares', async (_, declare) => {
    class Cart extends class {} {}
    Reflect.defineMetadata('other', 'transient', Cart);
    Reflect.defineMetadata(Symbol('other'), 'transient', Cart);
    declare(Cart);
    expect((await refusalOfList([Cart, listing('a', [Cart])]))[0]).toMatch(/^TAG_SCOPE_MISMATCH/);
  });

  it('takes the optional parameters that an older copy of the package marked', async () => {
    class Old {
      constructor(@Inject('absent') public absent) {}
    }
    Reflect.defineMetadata(Symbol('optional'), [0], Old);
    expect((await made(Old)).value).toEqual({ absent: undefined });
  });
});
