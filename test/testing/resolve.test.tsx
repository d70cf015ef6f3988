import { DB, Get, Interceptor, lazy, Middleware, Provider, Routes, Task } from 'tagliatelle';
import { createTestApp, type TestApp } from 'tagliatelle/testing';
import { folderWith } from '../support/route-folder';

let app: TestApp | undefined;
afterEach(() => app?.close());

describe('resolve', () => {
  const events = [];
  beforeEach(() => events.splice(0));
  const scoped = (name, inject, more = {}) => ({
    name,
    inject,
    scope: 'request' as const,
    useFactory: (...values) => ({ name, values }),
    dispose: () => events.push(name),
    ...more,
  });
  const layer = jest.fn();
  const tree = (
    <DB provider={() => 'pool'} dispose={() => events.push('db')}>
      <Middleware use={layer} provides={['user']}>
        <Provider
          name="conn"
          per="user"
          inject={['user']}
          useFactory={async (user) => `conn of ${user}`}
          dispose={() => events.push('conn')}
        >
          <Provider
            {...scoped('unused', [], { useFactory: async () => events.push('made unused') })}
          >
            <Provider {...scoped('repo', ['db', 'conn'], { eager: true })}>
              <Provider {...scoped('cart', [lazy(() => 'repo'), 'user'])}>
                <Provider {...scoped('agent', ['request'])}>
                  <Interceptor use={layer} rebinds={['db']}>
                    <Task name="write" handler={() => 1} />
                  </Interceptor>
                </Provider>
              </Provider>
            </Provider>
          </Provider>
        </Provider>
      </Middleware>
    </DB>
  );

  it.each(['close', 'fastify'])(
    'makes only what is needed, in a scope that %s disposes',
    async (how) => {
      app = await createTestApp(tree).compile();
      const { values } = await app.resolve('cart', { props: { user: 'ada' } });
      expect([values[0]().values, values[1]]).toEqual([['pool', 'conn of ada'], 'ada']);
      expect([events, layer.mock.calls]).toEqual([[], []]);
      await (how === 'close' ? app.close() : app.fastify.close());
      expect(events).toEqual(['cart', 'repo', 'conn', 'db']);
      await expect(app.resolve('cart')).rejects.toThrow(/TAG_SCOPE_DISPOSED/);
    },
  );

  it('gives each call its own scope, with the overrides', async () => {
    app = await createTestApp(tree)
      .overrideProvider('db')
      .useFactory({ factory: (log) => typeof log.info, inject: ['log'] })
      .compile();
    const repo = (user) => app.resolve('repo', { props: { user } });
    const [first, again, other] = await Promise.all([repo('a'), repo('a'), repo('b')]);
    expect(first).not.toBe(again);
    expect([again.values, other.values]).toEqual([
      ['function', 'conn of a'],
      ['function', 'conn of b'],
    ]);
    expect(await app.resolve('db')).toBe('function');
  });

  it('takes a rebound name only beneath the layer that rebinds it', async () => {
    app = await createTestApp(tree).compile();
    const props = { user: 'ada', db: 'tx' };
    expect((await app.resolve('repo', { at: 'write', props })).values[0]).toBe('tx');
    await expect(app.resolve('repo', { props })).rejects.toThrow(/"db" from a provider here/);
  });

  it('says what is missing', async () => {
    app = await createTestApp(tree).compile();
    await expect(app.resolve('cart')).rejects.toThrow('Pass { props: { user } }');
    await expect(app.resolve('agent')).rejects.toThrow('{ props: { request } }');
    expect((await app.resolve('agent', { props: { request: 'r' } })).values).toEqual(['r']);
    await expect(app.resolve('crat')).rejects.toThrow(/Did you mean "cart"/);
    await expect(app.resolve('cart', { prop: {} } as object)).rejects.toThrow(
      /Did you mean "props"/,
    );
  });

  it('asks which of several is meant', async () => {
    const at = (path) => (
      <Provider name="which" scope="transient" inject={['signal']} useFactory={() => path}>
        <Get path={path} handler={() => 1} />
      </Provider>
    );
    app = await createTestApp([at('/a'), at('/b')]).compile();
    await expect(app.resolve('which')).rejects.toThrow(/TAG_AMBIGUOUS_TOKEN/);
    expect(await app.resolve('which', { at: 'GET /b' })).toBe('/b');
  });
});

it('refuses a misspelt option of useFactory', () => {
  const override = createTestApp(null).overrideProvider('a');
  expect(() => override.useFactory({ factory: () => 1, injects: [] } as never)).toThrow(
    /Did you mean "inject"/,
  );
});

describe('overrideComponent', () => {
  const Billing = jest.fn(({ children }) => children);
  const Fake = async ({ plan, children }) => (
    <Provider name="billing" useValue={`fake ${plan}`}>
      {children}
    </Provider>
  );
  const show = ({ billing }) => billing;

  it('swaps it wherever it stands, with its props, and never calls it', async () => {
    Object.assign(globalThis, { swapped: { default: Billing, GET: show } });
    const dir = folderWith({
      '_config.js': 'exports.default = swapped.default;',
      'file.js': 'exports.GET = swapped.GET;',
    });
    const Inner = () => <Billing plan="pro" children={<Get path="/inner" handler={show} />} />;
    app = await createTestApp([<Inner />, <Routes dir={dir} />])
      .overrideComponent(Billing)
      .useValue(Fake)
      .compile();
    expect((await app.inject('/inner')).body).toBe('fake pro');
    expect((await app.inject('/file')).body).toBe('fake undefined');
    expect(Billing).not.toHaveBeenCalled();
  });

  it('refuses one that matches nothing, or is no component', async () => {
    const builder = () => createTestApp(<Get path="/" handler={show} />).overrideComponent(Billing);
    await expect(builder().useValue(Fake).compile()).rejects.toThrow(
      /overrideComponent.*matches nothing/,
    );
    expect(() => builder().useValue((<Fake plan="" children="" />) as never)).toThrow(/a function/);
  });
});
