import { DB, Get, Interceptor, lazy, Middleware, Provider, Providers, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { startApp } from '../support/apps';
import { startTasks } from '../support/workers';

/** A provider whose value spells out what it was made from. */
const Made = ({ name, from, scope = 'request', children, ...rest }: Record<string, never>) => (
  <Provider
    name={name}
    scope={scope}
    inject={from}
    useFactory={(...all) => `${name}(${all})`}
    {...rest}
  >
    {children}
  </Provider>
);

const Tx = ({ name = 'conn', children }) => (
  <Interceptor use={(props, next) => next({ [name]: `tx(${props[name]})` })} rebinds={[name]}>
    {children}
  </Interceptor>
);

const reading = (...names: string[]) => (
  <Task name="job" handler={(props) => names.map((name) => props[name])} />
);

const resultOf = async (tree) =>
  (await startTasks(<Provider name="conn" useValue="pool" children={tree} />)).run('job');

it('remakes what depends on the name, however indirectly, in requests and in tasks', async () => {
  const handler = ({ orders, clock, cache }) => [orders, clock, cache];
  const app = await createTestApp(
    <Provider name="conn" useValue="pool">
      <Made name="cache" from={['conn']} scope="singleton">
        <Made name="repo" from={['conn']} scope="transient">
          <Made name="clock" from={['cache']}>
            <Made name="orders" from={['repo', 'clock']}>
              <Tx>
                <Get path="/in" handler={handler} />
                <Task name="job" handler={handler} />
              </Tx>
              <Get path="/out" handler={handler} />
            </Made>
          </Made>
        </Made>
      </Made>
    </Provider>,
  )
    .overrideProvider('conn')
    .useValue('fake')
    .compile();
  const rest = ['clock(cache(fake))', 'cache(fake)'];
  const inside = ['orders(repo(tx(fake)),clock(cache(fake)))', ...rest];
  expect([(await app.inject('/in')).json(), await app.run('job')]).toEqual([inside, inside]);
  expect((await app.inject('/out')).json()).toEqual([
    'orders(repo(fake),clock(cache(fake)))',
    ...rest,
  ]);
  await app.close();
});

it('leaves what was made above as it is, and shares what does not depend on the name', async () => {
  const seen: unknown[] = [];
  const around = async (props, next) => {
    seen.push(props.repo, props.other);
    const response = await next({ conn: 'tx' });
    seen.push(props.repo);
    return response;
  };
  const [repo, other] = (await resultOf(
    <Provider name="other" scope="request" useFactory={() => ({})}>
      <Made name="repo" from={['conn']}>
        <Interceptor use={around} rebinds={['conn']} children={reading('repo', 'other')} />
      </Made>
    </Provider>,
  )) as unknown[];
  expect([repo, seen[0], seen[2]]).toEqual(['repo(tx)', 'repo(pool)', 'repo(pool)']);
  expect(other).toBe(seen[1]);
});

it('holds when nested, and for providers between and beneath', async () => {
  const tree = (
    <Made name="repo" from={['conn']}>
      <Tx>
        <Made name="between" from={['repo']}>
          <Tx>
            <Made name="beneath" from={['repo']} children={reading('repo', 'between', 'beneath')} />
          </Tx>
        </Made>
      </Tx>
    </Made>
  );
  const repo = 'repo(tx(tx(pool)))';
  expect(await resultOf(tree)).toEqual([repo, `between(${repo})`, `beneath(${repo})`]);
});

it.each([false, true])(
  'remakes for each next(), and disposes each (awaited: %p)',
  async (eager) => {
    const disposed: unknown[] = [];
    const twice = async (_props, next) => [
      (await next({ conn: 'first' })).body,
      (await next({ conn: 'second' })).body,
    ];
    const tree = (
      <Made name="repo" from={['conn']} eager={eager} dispose={(repo) => disposed.push(repo)}>
        <Interceptor use={twice} rebinds={['conn']} children={reading('repo', 'repo')} />
      </Made>
    );
    expect(await resultOf(tree)).toEqual([
      ['repo(first)', 'repo(first)'],
      ['repo(second)', 'repo(second)'],
    ]);
    expect(disposed).toEqual(['repo(second)', 'repo(first)', ...(eager ? ['repo(pool)'] : [])]);
  },
);

it('keeps a copy when only an interceptor beneath it tries again', async () => {
  let made = 0;
  const tree = (
    <Provider name="repo" scope="request" inject={['conn']} useFactory={async (_conn) => ++made}>
      <Tx>
        <Interceptor
          use={async (_props, next) => (await next(), next())}
          children={reading('repo')}
        />
      </Tx>
    </Provider>
  );
  expect(await resultOf(tree)).toEqual([2]);
});

it('reaches private providers, lists, aliases and lazy ones, but no private namesake', async () => {
  const request = { scope: 'request' as const, useFactory: (...all) => `(${all})` };
  const tree = (
    <Providers
      list={[
        { name: 'repo', inject: ['conn'], ...request },
        { name: 'alias', useExisting: 'repo' },
        { name: 'list', multi: true, inject: ['alias'], ...request },
        {
          name: 'late',
          scope: 'request',
          inject: [lazy(() => 'repo')],
          useFactory: (get) => get(),
        },
      ]}
      exports={['list', 'late']}
    >
      <Providers
        list={[
          { name: 'conn', useValue: 'own' },
          { name: 'separate', inject: ['conn'], ...request },
        ]}
        exports={['separate']}
      >
        <Tx children={reading('list', 'late', 'separate')} />
      </Providers>
    </Providers>
  );
  expect(await resultOf(tree)).toEqual([['((tx(pool)))'], '(tx(pool))', '(own)']);
});

it("follows a provider's other tokens, and leaves another database alone", async () => {
  const tree = (
    <DB name="audit" provider={() => 'audit'}>
      <Made name="trail" from={['db']}>
        <DB name="main" provider={() => 'main'}>
          <Made name="repo" from={['dbs.main']}>
            <Tx name="db">
              <Made
                name="beneath"
                from={['dbs.main']}
                children={reading('trail', 'repo', 'beneath')}
              />
            </Tx>
          </Made>
        </DB>
      </Made>
    </DB>
  );
  expect(await resultOf(tree)).toEqual(['trail(audit)', 'repo(tx(main))', 'beneath(tx(main))']);
});

it('looks through a wrapper and a layer that hid the name', async () => {
  const tree = (
    <Made name="repo" from={['conn']}>
      <Made name="conn" from={['conn']}>
        <Middleware use={({ conn }) => ({ conn: `picked(${conn})` })} provides={['conn']}>
          <Tx children={reading('repo')} />
        </Middleware>
      </Made>
    </Made>
  );
  expect(await resultOf(tree)).toEqual(['repo(tx(picked(conn(pool))))']);
});

it("works on a middleware, and keeps a copy's other dependencies as they were at its place", async () => {
  const tree = (
    <Middleware use={() => ({ user: 'ada' })} provides={['user']}>
      <Made name="repo" from={['conn', 'user']}>
        <Middleware use={() => ({ user: 'bob', conn: 'replica' })} rebinds={['conn']}>
          {reading('repo', 'user')}
        </Middleware>
      </Made>
    </Middleware>
  );
  expect(await resultOf(tree)).toEqual(['repo(replica,ada)', 'bob']);
});

it('reaches what depends on a mocked token', async () => {
  const app = await createTestApp(
    <Made name="repo" from={['conn']} children={<Tx children={reading('repo')} />} />,
  )
    .useMocker(() => 'mock')
    .compile();
  expect(await app.run('job')).toEqual(['repo(tx(mock))']);
  await app.close();
});

it('fails a layer that leaves the name out, and warns of one that nothing provides', async () => {
  const app = await startApp(
    <Provider name="conn" useValue="pool">
      <Interceptor use={(_props, next) => next({ conn: 'tx' })} rebinds={['con']}>
        <Get path="/" handler={() => 'ran'} />
      </Interceptor>
    </Provider>,
  );
  expect(app.logs[0].msg).toMatch(
    /rebinds "con", which nothing above it provides. Did you mean "conn"/,
  );
  expect((await app.inject('/')).statusCode).toBe(500);
});

it('keeps a class ambiguous when one of its providers is made afresh', async () => {
  class Repo {}
  const list = ['a', 'b'].map((name) => ({
    name,
    useClass: Repo,
    inject: ['conn'],
    scope: 'request',
  }));
  const tree = (
    <Providers list={list}>
      <Tx>
        <Task name="job" handler={({ container }) => container.resolve(Repo)} />
      </Tx>
    </Providers>
  );
  await expect(resultOf(tree)).rejects.toMatchObject({ code: 'TAG_AMBIGUOUS_TOKEN' });
});

it('leaves alone a shadowed provider that the nearer one was not made from', async () => {
  const tree = (
    <Made name="old" from={['conn']}>
      <Made name="conn" from={['log']} useFactory={() => 'other'}>
        <Tx>{reading('old', 'conn')}</Tx>
      </Made>
    </Made>
  );
  expect(await resultOf(tree)).toEqual(['old(pool)', 'tx(other)']);
});

it("gives the layer's own value for a name that it provides, over a copy of that name", async () => {
  const use = (_props, next) => next({ conn: 'tx', repo: 'mine' });
  const tree = (
    <Made name="repo" from={['conn']}>
      <Interceptor use={use} rebinds={['conn']} provides={['repo']}>
        <Made name="orders" from={['repo']}>
          {reading('orders')}
        </Made>
      </Interceptor>
    </Made>
  );
  expect(await resultOf(tree)).toEqual(['orders(mine)']);
});

it('warns of nothing when the name is provided above', async () => {
  const app = await startApp(
    <Provider name="conn" useValue="pool">
      <Tx>{reading('conn')}</Tx>
    </Provider>,
  );
  expect(app.logs).toEqual([]);
});
