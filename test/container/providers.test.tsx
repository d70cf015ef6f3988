import { createToken, DB, Get, Group, Inject, Injectable, Logger } from 'tagliatelle';
import { Middleware, Optional, Provider, Providers, Server } from 'tagliatelle';
import { container as globalContainer } from 'tsyringe';
import { logSink, startApp, startTree } from '../support/apps';

/** The props that a handler gets inside `wrap`. `read` runs while the request is open. */
async function seen(wrap, read) {
  let value;
  const app = await startApp(
    wrap(<Get path="/" handler={(props) => void (value = read(props))} />),
  );
  expect([(await app.inject('/')).statusCode, app.logs]).toEqual([204, []]);
  return value;
}

const inList = (list) => (route) => <Providers list={list}>{route}</Providers>;

describe('kinds of provider', () => {
  class Repo {}

  test('a class is one instance, known by its name and by its class', async () => {
    const [byName, byClass] = await seen(inList([{ name: 'repo', useClass: Repo }]), (props) => [
      props.repo,
      props.container.resolve(Repo),
    ]);
    expect(byName).toBeInstanceOf(Repo);
    expect(byClass).toBe(byName);
  });

  abstract class Store {}
  test.each([
    ['an abstract class', Store],
    ['a symbol', Symbol('store')],
    ['createToken', createToken('store')],
  ])('%s is a token', async (_kind, token) => {
    const list = [
      { token, useClass: Repo },
      { name: 'user', useFactory: (store) => store, inject: [token] },
    ];
    const [injected, resolved] = await seen(inList(list), ({ user, container }) => [
      user,
      container.resolve(token),
    ]);
    expect(injected).toBeInstanceOf(Repo);
    expect(resolved).toBe(injected);
  });

  test.each([0, '', false, null, undefined, Repo, Promise.resolve(1)])(
    'the value %p arrives as it is',
    async (useValue) => {
      const list = [
        { name: 'value', useValue },
        { name: 'boxed', useFactory: (value) => [value], inject: ['value'] },
      ];
      const [value, boxed] = await seen(inList(list), (props) => [props.value, props.boxed]);
      expect(value).toBe(useValue);
      expect(boxed[0]).toBe(useValue);
    },
  );

  test.each(['singleton', 'request'])('an alias is its %s target', async (scope) => {
    const list = [
      { name: 'alias', useExisting: 'repo' },
      { name: 'repo', useClass: Repo, scope },
    ];
    const [alias, repo] = await seen(inList(list), (props) => [props.alias, props.repo]);
    expect(repo).toBeInstanceOf(Repo);
    expect(alias).toBe(repo);
  });

  test('multi providers collect those above, outermost first, and not those beside', async () => {
    const wrap = (route) => (
      <Provider name="checks" multi useValue="disk">
        <Provider name="checks" multi useValue="beside">
          {null}
        </Provider>
        <Providers
          list={[
            { name: 'checks', multi: true, useFactory: async () => 'db' },
            { name: 'checks', multi: true, useFactory: () => 'quota', scope: 'request' },
          ]}
        >
          {route}
        </Providers>
      </Provider>
    );
    expect(await seen(wrap, ({ checks }) => checks)).toEqual(['disk', 'db', 'quota']);
  });

  test('db is the nearest database, and dbs holds each named one above', async () => {
    const wrap = (route) => (
      <DB name="main" provider={async () => 'M'}>
        <DB name="replica" provider={(main) => `${main}R`} inject={['db']}>
          <DB provider={(dbs, main) => `${dbs.replica}+${main}`} inject={['dbs', 'dbs.main']}>
            {route}
          </DB>
        </DB>
      </DB>
    );
    expect(await seen(wrap, ({ db, dbs }) => [db, dbs])).toEqual([
      'MR+M',
      { main: 'M', replica: 'MR' },
    ]);
  });

  test('an optional entry of an inject list is undefined when nothing provides it', async () => {
    const inject = [
      { token: 'absent', optional: true },
      { token: 'present', optional: true },
    ];
    const list = [
      { name: 'both', useFactory: (a, b) => [a, b], inject },
      { name: 'present', useValue: 1 },
    ];
    expect(await seen(inList(list), ({ both }) => both)).toEqual([undefined, 1]);
  });

  test('an empty inject list calls a function without its parameters', async () => {
    const list = [{ name: 'file', useFactory: (file) => file ?? 'memory', inject: [] }];
    expect(await seen(inList(list), ({ file }) => file)).toBe('memory');
  });
});

describe('position', () => {
  test.each(['singleton', 'request', 'transient'] as const)(
    'a %s provider takes its dependencies from its own position',
    async (scope) => {
      const wrap = (route) => (
        <Provider name="tone" useValue="outer">
          <Provider name="voice" useFactory={(tone) => tone} inject={['tone']} scope={scope}>
            <Provider name="tone" useValue="inner">
              {route}
            </Provider>
          </Provider>
        </Provider>
      );
      expect(await seen(wrap, ({ tone, voice }) => [tone, voice])).toEqual(['inner', 'outer']);
    },
  );

  test('a provider that injects its own token wraps the one above', async () => {
    const wrap = (route) => (
      <Provider name="text" useValue="x">
        <Provider name="text" useFactory={(text) => `(${text})`} inject={['text']}>
          {route}
        </Provider>
      </Provider>
    );
    expect(await seen(wrap, ({ text }) => text)).toBe('(x)');
  });

  test('a multi provider that injects its own token gets the list above', async () => {
    const wrap = (route) => (
      <Provider name="all" multi useValue="a">
        <Provider name="all" multi useFactory={(all) => `after ${all}`} inject={['all']}>
          {route}
        </Provider>
      </Provider>
    );
    expect(await seen(wrap, ({ all }) => all)).toEqual(['a', 'after a']);
  });

  test('of a provider and a layer that supply one name, the deeper wins', async () => {
    const handler = ({ who, container }) => [who, container.resolve('who')];
    const app = await startApp(
      <Provider name="who" useValue="outer">
        <Middleware use={() => ({ who: 'layer' })}>
          <Get path="/layer" handler={handler} />
          <Provider name="who" useValue="inner">
            <Get path="/inner" handler={handler} />
          </Provider>
        </Middleware>
      </Provider>,
    );
    expect((await app.inject('/layer')).json()).toEqual(['layer', 'layer']);
    expect((await app.inject('/inner')).json()).toEqual(['inner', 'inner']);
  });

  test('neither a sibling nor a layer above sees a provider', async () => {
    const app = await startApp(
      <Middleware use={(props) => ({ above: 'secret' in props })}>
        <Provider name="secret" useValue="s">
          <Get path="/in" handler={({ above, secret }) => ({ above, secret })} />
        </Provider>
        <Get path="/beside" handler={({ secret }) => ({ secret })} />
      </Middleware>,
    );
    expect((await app.inject('/in')).json()).toEqual({ above: false, secret: 's' });
    expect((await app.inject('/beside')).json()).toEqual({});
  });

  test('container.resolve never builds a class that no tag provides', async () => {
    const made = jest.fn();
    @Injectable()
    class Stray {
      constructor() {
        made();
      }
    }
    const app = await startApp(
      <Get path="/" handler={({ container }) => container.resolve(Stray)} />,
    );
    expect((await app.inject('/')).statusCode).toBe(500);
    expect(app.logs[0].err.code).toBe('TAG_MISSING_PROVIDER');
    expect(made).not.toHaveBeenCalled();
  });

  test('props are read-only', async () => {
    const app = await startApp(<Get path="/" handler={(props) => (props.user = 'ada')} />);
    expect((await app.inject('/')).statusCode).toBe(500);
    expect(app.logs[0].err.message).toContain('read-only');
  });

  test("a singleton's log is its nearest logger, and only a request's has an id", async () => {
    const [outer, inner] = [logSink(), logSink()];
    const speaker = (text) => (log) => () => log.warn(text);
    const app = await startTree(
      <Server>
        <Logger level="warn" stream={outer.stream}>
          <Provider name="shared" useFactory={speaker('shared')} inject={['log']}>
            <Logger level="warn" stream={inner.stream}>
              <Provider name="own" useFactory={speaker('own')} inject={['log']} scope="request">
                <Get path="/" handler={({ shared, own }) => [shared(), own()]} />
              </Provider>
            </Logger>
          </Provider>
        </Logger>
      </Server>,
    );
    await app.inject('/');
    expect(outer.lines.map(({ msg, reqId }) => [msg, reqId])).toEqual([['shared', undefined]]);
    expect(inner.lines).toMatchObject([{ msg: 'own', reqId: expect.any(String) }]);
  });
});

describe('decorators', () => {
  class Repo {}
  class Absent {}

  @Injectable()
  class Service {
    constructor(
      public repo: Repo,
      @Inject('limit') public limit: number,
      @Optional() public absent: Absent,
      @Optional() @Inject('nothing') public nothing: string,
      public retries = 3,
    ) {}
  }
  const needs = [Repo, { name: 'limit', useValue: 5 }];
  const expected = { repo: expect.any(Repo), limit: 5, retries: 3 };

  test('parameters are injected by type, by token, optionally, or left to their default', async () => {
    expect(await seen(inList([Service, ...needs]), (p) => p.container.resolve(Service))).toEqual(
      expected,
    );
  });

  test("a subclass with no constructor gets its parent's dependencies", async () => {
    class Child extends Service {
      extra = 1;
    }
    const child = await seen(inList([Child, ...needs]), (p) => p.container.resolve(Child));
    expect(child).toEqual({ ...expected, extra: 1 });
  });

  test("a subclass with a constructor of its own does not get its parent's tokens", async () => {
    @Injectable()
    class Child extends Service {
      constructor(@Inject('limit') limit: number, repo: Repo) {
        super(repo, limit * 2, new Absent(), '');
      }
    }
    const child = await seen(inList([Child, ...needs]), (p) => p.container.resolve(Child));
    expect(child).toMatchObject({ ...expected, limit: 10 });
  });

  test('explicit tokens work without type metadata', async () => {
    class Listed {
      constructor(public limit) {}
    }
    class Marked extends Listed {
      constructor(limit) {
        super(limit);
      }
    }
    Inject('limit')(Marked, undefined, 0);
    const list = [...needs, Marked, { useClass: Listed, inject: ['limit'] }];
    const made = await seen(inList(list), (p) =>
      [Listed, Marked].map((c) => p.container.resolve(c)),
    );
    expect(made).toEqual([{ limit: 5 }, { limit: 5 }]);
  });

  test("@Injectable's scope applies unless the tag has its own", async () => {
    let count = 0;
    @Injectable({ scope: 'request' })
    class Ticket {
      number = ++count;
    }
    const app = await startApp(
      <Provider name="fixed" useClass={Ticket} scope="singleton">
        <Provider name="fresh" useClass={Ticket}>
          <Get path="/" handler={({ fixed, fresh }) => [fixed.number, fresh.number]} />
        </Provider>
      </Provider>,
    );
    expect((await app.inject('/')).json()).toEqual([1, 2]);
    expect((await app.inject('/')).json()).toEqual([1, 3]);
  });

  test('a decorator in the wrong form says so at once', () => {
    expect(() => Inject('x')(Repo.prototype, 'field', 0)).toThrow(
      'constructor parameters and instance properties only',
    );
    expect(() => Injectable(Repo as never)).toThrow('with its brackets');
  });
});

describe('isolation', () => {
  class Counter {
    count = 0;
  }
  const tree = (
    <Group>
      <Provider name="counter" useClass={Counter}>
        <Provider name="step" useFactory={() => 1} scope="request">
          <Get path="/" handler={({ counter, step }) => (counter.count += step)} />
        </Provider>
      </Provider>
    </Group>
  );

  test('two apps made of one tree share nothing, and one outlives the other', async () => {
    const [first, second] = [await startApp(tree), await startApp(tree)];
    await first.inject('/');
    expect((await first.inject('/')).json()).toBe(2);
    await first.close();
    expect((await second.inject('/')).json()).toBe(1);
  });

  test("nothing is registered in tsyringe's global container", async () => {
    await (await startApp(tree)).inject('/');
    const tokens = ['counter', 'step', 'log', 'request', Counter];
    expect(tokens.filter((token) => globalContainer.isRegistered(token, true))).toEqual([]);
  });
});
