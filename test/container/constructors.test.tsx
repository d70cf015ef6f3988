import { EventEmitter } from 'node:events';
import { Get, Inject, Injectable, Optional, Providers, Server } from 'tagliatelle';
import { Lifecycle, scoped } from 'tsyringe';
import { startApp, startupError } from '../support/apps';

class Db {}
class Mailer {}

@Injectable()
class Repo {
  constructor(
    public db: Db,
    @Inject('limit') public limit: number,
  ) {}
}

class Vendor {
  constructor(public options) {}
}

const COMMON = [Db, Mailer, { name: 'limit', useValue: 5 }];

/** Starts one provider beside `others`, and gives its value and the warnings. */
async function made(entry, others: unknown[] = COMMON) {
  let value;
  const provider = typeof entry === 'function' ? { useClass: entry } : entry;
  const app = await startApp(
    <Providers list={[...others, { name: 'it', ...provider }]}>
      <Get path="/" handler={({ it }) => void (value = it)} />
    </Providers>,
  );
  await app.inject('/');
  return { value, warnings: app.logs.map(({ msg }) => msg) };
}

const refusal = (list) =>
  startupError(
    <Server>
      <Providers list={list}>{[]}</Providers>
    </Server>,
  );

describe('a subclass', () => {
  class Cloning extends Repo {
    clone() {
      // @ts-expect-error -- TypeScript types it as a plain function
      return new this.constructor(this.db, this.limit);
    }
  }
  class Quoting extends Repo {
    text = () => ['constructor() {}', /constructor(x)/];
  }
  class Nesting extends Repo {
    inner = () =>
      class {
        constructor(public own) {}
      };
  }
  @Injectable()
  class Forwarding extends Repo {
    constructor(...$args: ConstructorParameters<typeof Repo>) {
      super(...$args);
    }
  }
  @Injectable()
  class Arguments extends Repo {
    constructor() {
      // eslint-disable-next-line prefer-rest-params
      super(...(arguments as unknown as [Db, number]));
    }
  }
  @Injectable()
  class Leading extends Forwarding {
    constructor(
      public mailer: Mailer,
      ...rest: [Db, number]
    ) {
      super(...rest);
    }
  }
  @Injectable()
  class Shifting extends Repo {
    constructor(...rest: [number]) {
      super(new Db(), ...rest);
    }
  }
  class OfProxy extends (new Proxy(Repo, {})) {}

  test.each([Cloning, Quoting, Nesting, Forwarding, Arguments, Leading, Shifting, OfProxy])(
    "%p gets its parent's dependencies",
    async (useClass) => {
      const { value, warnings } = await made(useClass);
      expect({ ...value, warnings }).toMatchObject({ db: expect.any(Db), limit: 5, warnings: [] });
    },
  );

  test("that forwards is checked for its parent's dependencies", async () => {
    expect((await refusal([Forwarding])).message).toContain('needs Db for parameter 1 (db)');
  });

  test('that spreads something else needs nothing', async () => {
    const defaults = [new Db(), 1] as const;
    class Fixed extends Repo {
      constructor() {
        super(...defaults);
      }
    }
    expect(await made(Fixed, [])).toMatchObject({ value: { limit: 1 }, warnings: [] });
    expect((await made(class Bus extends EventEmitter {}, [])).warnings).toEqual([]);
  });

  test('whose rest parameter cannot be followed is warned of', async () => {
    class Picking extends Repo {
      constructor(...args) {
        super(args[0], args[1]);
      }
    }
    expect((await made(Picking)).warnings).toEqual([expect.stringContaining('of Repo are not')]);
  });

  test("of a vendor's class is told of the parent, and of inject={[]}", async () => {
    class Client extends Vendor {}
    expect((await refusal([Client])).message).toMatch(/its parent, Vendor.*inject=\{\[\]\}/s);
    expect((await made({ useClass: Client, inject: [] })).warnings).toEqual([]);
  });

  test("that is decorated and forwards to a vendor's class starts, with a warning", async () => {
    @Injectable()
    class Client extends Vendor {
      constructor(...args: [unknown]) {
        super(...args);
      }
    }
    expect((await made(Client)).warnings).toEqual([expect.stringContaining('parent, Vendor')]);
  });
});

describe('a parameter after one with a default', () => {
  @Injectable()
  class Retrying {
    constructor(
      public retries = 3,
      public db: Db,
    ) {}
  }
  class Bare {
    constructor(
      public retries = Math.max(1, 3),
      public db,
    ) {}
  }
  @Injectable()
  class Relaxed {
    constructor(
      public retries = 3,
      public db: Db = new Db(),
      @Optional() public mailer?: Mailer,
    ) {}
  }

  test('is injected', async () => {
    const value = { retries: 3, db: expect.any(Db) };
    expect(await made(Retrying)).toEqual({ value, warnings: [] });
  });

  test.each([
    Retrying,
    Bare,
    { useFactory: (retries = 3, db) => [retries, db] },
    { useFactory: { open: (retries = 3, db) => [retries, db] }.open, inject: ['log'] },
  ])('is warned of when it gets undefined: %p', async (entry) => {
    const warning = expect.stringMatching(/parameter 2 \(db\).*gets undefined/);
    expect((await made(entry, [])).warnings).toEqual([warning]);
  });

  test('may opt out', async () => {
    expect((await made(Relaxed, [])).warnings).toEqual([]);
  });
});

describe('@Inject() with no token', () => {
  test('uses the type, which must be provided', async () => {
    class Service {
      constructor(@Inject() public db: Db) {}
    }
    expect((await made(Service)).value.db).toBeInstanceOf(Db);
    expect((await refusal([Service])).code).toBe('TAG_MISSING_PROVIDER');
  });

  test('is refused on a type that is no class, and differs from an undefined token', async () => {
    class Erased {
      constructor(@Inject() public name: string = '') {}
    }
    class Circular {
      constructor(@Inject(undefined) public db: Db) {}
    }
    expect((await refusal([Erased])).message).toContain('not a class at run time');
    expect((await refusal([Db, Circular])).message).toContain('circular import');
  });
});

describe('what is ignored earns a warning', () => {
  test.each([
    ['onModuleInit', 'onInit()'],
    ['onApplicationBootstrap', 'onReady'],
    ['onModuleDestroy', 'dispose()'],
    ['beforeApplicationShutdown', 'onStop'],
    ['onApplicationShutdown', 'dispose()'],
  ])('%s', async (hook, ours) => {
    class Parent {
      [hook]() {}
    }
    class InField {
      [hook] = () => undefined;
    }
    for (const entry of [
      class Child extends Parent {},
      InField,
      { useFactory: () => new Parent() },
    ]) {
      const { warnings } = await made(entry);
      expect(warnings).toEqual([expect.stringContaining(hook)]);
      expect(warnings[0]).toContain(ours);
    }
    expect((await made({ useValue: new Parent() })).warnings).toHaveLength(1);
  });

  test('but not a hook that ours calls', async () => {
    class Ported {
      onModuleInit() {}
      onModuleDestroy() {}
      onInit() {
        this.onModuleInit();
      }
    }
    const dispose = (ported) => ported.onModuleDestroy();
    expect((await made({ useClass: Ported, dispose })).warnings).toEqual([]);
  });

  test.each([
    [{ scop: 'request' }, 'Did you mean "scope"'],
    [{ lifetime: 'request' }, 'Did you mean "scope"'],
    [{ durable: true }, 'per prop'],
    ['request', 'takes an object'],
  ])('@Injectable(%j)', async (options, advice) => {
    @Injectable(options as never)
    class Service {}
    expect((await made(Service)).warnings).toEqual([expect.stringContaining(advice)]);
  });

  test("another library's scope, unless the tag agrees", async () => {
    @scoped(Lifecycle.ContainerScoped)
    class Scoped {}
    @Reflect.metadata('scope:options', { scope: 2 })
    class FromNest {}
    for (const useClass of [Scoped, FromNest]) {
      expect((await made(useClass)).warnings).toEqual([expect.stringContaining('is a singleton')]);
      expect((await made({ useClass, scope: 'request' })).warnings).toEqual([]);
    }
  });
});
