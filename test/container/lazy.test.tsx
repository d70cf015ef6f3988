import { Inject, Injectable, lazy, Optional, Provider, Providers, Server, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { startupError } from '../support/apps';
import { settle, startTasks } from '../support/workers';

describe('lazy', () => {
  @Injectable()
  class Users {
    constructor(@Inject(lazy(() => Orders)) readonly orders: () => Orders) {}
  }
  @Injectable()
  class Orders {
    constructor(readonly users: Users) {}
  }

  it.each(['singleton', 'request'] as const)(
    'makes a cycle of %s providers legal',
    async (scope) => {
      const app = await startTasks(
        <Providers
          list={[
            { name: 'orders', useClass: Orders, scope },
            { name: 'users', useClass: Users, scope },
          ]}
        >
          <Task
            name="job"
            handler={(p) => [p.users.orders() === p.orders, p.orders.users === p.users, p.orders]}
          />
        </Providers>,
      );
      const [first, second] = [await app.run<unknown[]>('job'), await app.run<unknown[]>('job')];
      expect(first.slice(0, 2)).toEqual([true, true]);
      expect(first[2] === second[2]).toBe(scope === 'singleton');
    },
  );

  it('makes a transient once, when it is called, and nothing once the run is over', async () => {
    let made = 0;
    const app = await startTasks(
      <Provider name="part" scope="transient" useFactory={() => ++made}>
        <Provider
          name="get"
          scope="request"
          inject={[lazy(() => 'part')]}
          useFactory={(get) => [get]}
        >
          <Task name="used" handler={({ get: [get] }) => [made, get(), get()]} />
          <Task name="unused" handler={({ get }) => get} />
        </Provider>
      </Provider>,
    );
    expect(await app.run('used')).toEqual([0, 1, 1]);
    expect((await app.run<[() => unknown]>('unused'))[0]).toThrow('TAG_SCOPE_DISPOSED');
  });

  it('starts its target first where there is no cycle, and may be optional', async () => {
    const inject = [lazy(() => 'slow'), { token: lazy(() => 'none'), optional: true }];
    const app = await startTasks(
      <Providers
        list={[
          { name: 'early', inject, useFactory: (slow, none) => [slow(), none] },
          { name: 'slow', useFactory: async () => (await settle(), 'ready') },
        ]}
        children={false}
      />,
    );
    expect(app.get('early')).toEqual(['ready', undefined]);
  });

  it.each(['singleton', 'request', 'transient'] as const)(
    'says so when a %s cycle is followed too soon',
    async (scope) => {
      const list = [
        { name: 'a', scope, inject: [lazy(() => 'b')], useFactory: (b) => b() },
        { name: 'b', scope, inject: ['a'], useFactory: (a) => a },
      ];
      const tree = <Providers list={list} children={<Task name="job" handler={({ a }) => a} />} />;
      await expect(startTasks(tree).then((app) => app.run('job'))).rejects.toThrow(
        '"b" was asked for before it had been made',
      );
    },
  );

  it('is checked for missing tokens and for scope, through a loop too', async () => {
    const faultOf = async (list) =>
      (await startupError(<Server children={<Providers list={list} />} />)).message;
    expect(await faultOf([Users])).toMatch(/Users needs Orders for parameter 1/);
    expect(await faultOf([Users, { useClass: Orders, scope: 'request' }])).toContain(
      'Users -> lazy(Orders) -> Orders',
    );
    const useFactory = () => 1;
    expect(
      await faultOf([
        { name: 'top', inject: ['a'], useFactory },
        { name: 'a', scope: 'transient', inject: [lazy(() => 'b')], useFactory },
        { name: 'b', scope: 'transient', inject: ['a', 'request'], useFactory },
      ]),
    ).toContain('"top" -> "a" -> lazy("b") -> "b" -> "request"');
    expect(() => lazy(Orders as never)).toThrow('lazy(() => Orders)');
  });
});

describe('a property', () => {
  class Clock {}
  class Base {
    @Inject() clock!: Clock;
    @Inject('name') name!: string;
    @Optional() @Inject('none') fallback = 'kept';
  }
  class Service extends Base {
    @Inject('title') declare name: string;
    @Inject(lazy(() => Service)) self!: () => Service;
    seen: unknown;
    constructor(readonly first: string) {
      super();
    }
    onInit() {
      this.seen = [this.first, this.clock, this.name, this.fallback];
    }
  }
  const service = { name: 'service', useClass: Service, inject: ['name'] };
  const names = ['name', 'title'].map((name) => ({ name, useValue: `the ${name}` }));

  it('is set before onInit, by its token or its type, and is inherited', async () => {
    const app = await createTestApp(<Providers list={[service, Clock, Base, ...names]} />)
      .overrideProvider(Clock)
      .useValue('noon')
      .compile();
    expect(app.get(Service).seen).toEqual(['the name', 'noon', 'the title', 'kept']);
    expect(app.get(Service).self()).toBe(app.get(Service));
    expect(app.get(Base).name).toBe('the name');
    await app.close();
  });

  it('is checked as a parameter is', async () => {
    class Vague {
      @Inject() thing!: { id: number };
    }
    const faultOf = async (list) =>
      (await startupError(<Server children={<Providers list={list} />} />)).message;
    expect(await faultOf([service, ...names])).toContain(
      'Service needs Clock for the property clock',
    );
    expect(await faultOf([Base, { useClass: Clock, scope: 'request' }, ...names])).toContain(
      'Base -> Clock',
    );
    expect(await faultOf([Vague])).toMatch(/no token for the property thing[^]*@Inject\(token\)/);
    expect(() => Inject('a')(Vague, 'shared')).toThrow('instance properties only');
  });
});
