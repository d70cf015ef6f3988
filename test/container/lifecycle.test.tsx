import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { DB, Get, Logger, Middleware, Provider, Providers, Server } from 'tagliatelle';
import { startApp, startupError, until } from '../support/apps';

let events: string[];
beforeEach(() => void (events = []));

const note = (event) => void events.push(event);

/** A provider that notes when it is opened and closed. */
const tracked = (name, more = {}) => ({
  name,
  useFactory: () => (note(`open ${name}`), { dispose: () => note(`close ${name}`) }),
  ...more,
});

function gate() {
  let open;
  const passed = new Promise((resolve) => (open = resolve));
  return { open, passed };
}

const serve = (list, handler = (_props): unknown => 'ok') =>
  startApp(
    <Providers list={list}>
      <Get path="/" handler={handler} />
    </Providers>,
  );

describe('singletons', () => {
  test('start after their dependencies, and close before them', async () => {
    class Service {
      async onInit() {
        await sleep(2);
        note('init service');
      }
      async dispose() {
        await sleep(2);
        note('close service');
      }
    }
    const app = await serve([
      tracked('top', { inject: [Service] }),
      { useClass: Service, inject: ['pool'] },
      { name: 'pool', useFactory: () => sleep(2).then(tracked('pool').useFactory) },
    ]);
    expect(events.splice(0)).toEqual(['open pool', 'init service', 'open top']);
    await app.close();
    await app.close();
    expect(events).toEqual(['close top', 'close service', 'close pool']);
  });

  test('that are independent start concurrently, even when nested', async () => {
    const inner = gate();
    await startApp([
      <DB name="outer" provider={() => inner.passed.then(() => note('outer'))} />,
      <DB name="inner" provider={() => (note('inner'), inner.open())} />,
    ]);
    expect(events).toEqual(['inner', 'outer']);
  });

  test('are disposed by the prop, else asyncDispose, else dispose, else the method', async () => {
    const method = { dispose: () => note('method') };
    const sync = {
      ...method,
      [Symbol.dispose ?? Symbol.for('nodejs.dispose')]: () => note('sync'),
    };
    const key = Symbol.asyncDispose ?? Symbol.for('nodejs.asyncDispose');
    const async = { ...sync, [key]: () => note('async') };
    const app = await serve([
      { name: 'a', useFactory: () => method },
      { name: 'b', useFactory: () => sync },
      { name: 'c', useFactory: () => async },
      { name: 'd', useFactory: () => ({ ...async }), dispose: () => note('prop') },
    ]);
    await app.close();
    expect(events.sort()).toEqual(['async', 'method', 'prop', 'sync']);
  });

  test('a value is disposed only through the prop, and never initialised', async () => {
    const value = () => ({ dispose: () => note('method'), onInit: () => note('init') });
    const app = await serve([
      { name: 'a', useValue: value() },
      { name: 'b', useValue: value(), dispose: () => note('prop') },
    ]);
    await app.close();
    expect(events).toEqual(['prop']);
  });

  test('a disposer that throws is logged, and the rest still run', async () => {
    const dispose = () => Promise.reject(new Error('stuck'));
    const app = await serve([tracked('a'), tracked('b', { inject: ['a'], dispose })]);
    await app.close();
    expect(events).toContain('close a');
    expect(app.logs).toMatchObject([{ msg: 'Disposing "b" failed', err: { message: 'stuck' } }]);
  });

  test('outlive a request that is still at work when the app closes', async () => {
    const work = gate();
    const app = await serve(
      [tracked('pool'), tracked('lease', { scope: 'request', inject: ['pool'] })],
      ({ lease }) => work.passed.then(() => lease && 'ok'),
    );
    const response = app.inject('/').then(({ body }) => body);
    await until(() => events.includes('open lease'));
    const closing = app.close();
    await sleep(20);
    note('work ends');
    work.open();
    await closing;
    expect(await response).toBe('ok');
    expect(events.slice(2)).toEqual(['work ends', 'close lease', 'close pool']);
  });
});

describe('a start-up that fails halfway', () => {
  const cause = new Error('refused');
  const broken = { name: 'broken', useFactory: () => sleep(2).then(() => Promise.reject(cause)) };
  const fail = (list, props = {}) =>
    startupError(
      <Server {...props}>
        <Logger level="silent" />
        <Providers list={list} />
      </Server>,
    );

  test('closes what was open and what was still opening, and starts no more', async () => {
    const error = await fail([
      tracked('early'),
      {
        name: 'slow',
        inject: ['early'],
        useFactory: () => sleep(40).then(tracked('slow').useFactory),
      },
      broken,
      tracked('never', { inject: ['broken'] }),
      tracked('too late', { inject: ['slow'] }),
    ]);
    expect(error).toMatchObject({ code: 'TAG_PROVIDER_FAILED', cause });
    expect(error.message).toContain('"broken" failed to start');
    expect(events).toEqual(['open early', 'open slow', 'close slow', 'close early']);
  });

  test('disposes a provider whose onInit failed, and the transient made for it', async () => {
    class Service {
      onInit = () => Promise.reject(cause);
      dispose = () => note('close service');
    }
    await fail([{ useClass: Service, inject: ['part'] }, tracked('part', { scope: 'transient' })]);
    expect(events).toEqual(['open part', 'close service', 'close part']);
  });

  test('names the transient that may have failed on behalf of a singleton', async () => {
    const error = await fail([
      tracked('whole', { inject: ['broken'] }),
      { ...broken, scope: 'transient' },
    ]);
    expect(error.fix).toContain('"whole" or "broken"');
  });

  test.each(['factory', 'onInit'])(
    'closes what a slow %s opens after the time limit',
    async (slow) => {
      const late = gate();
      const connection = {
        async onInit() {
          if (slow === 'onInit') await late.passed;
          note('open');
        },
        dispose: () => note('close'),
      };
      const useFactory = () =>
        slow === 'factory' ? late.passed.then(() => connection) : connection;
      await fail([{ name: 'slow', useFactory }, broken], { shutdownTimeout: 5 });
      late.open();
      await until(() => events.length === 2);
      expect(events).toEqual(['open', 'close']);
    },
  );
});

describe('request scope', () => {
  const perRequest = (name, more = {}) => tracked(name, { scope: 'request', ...more });

  test('makes only what is used, once, and disposes dependents first', async () => {
    const app = await serve(
      [perRequest('unused'), perRequest('cart', { inject: ['tx'] }), perRequest('tx')],
      (props) => [props.cart === props.cart, props.tx === props.container.resolve('tx')],
    );
    expect((await app.inject('/')).json()).toEqual([true, true]);
    await app.close();
    expect(events).toEqual(['open tx', 'open cart', 'close cart', 'close tx']);
  });

  class Initialised {
    ready = false;
    async onInit() {
      await sleep(1);
      this.ready = true;
      note('made');
    }
  }
  const slowly = () => sleep(1).then(() => (note('made'), { ready: true }));

  test.each([
    ['an async factory', { useFactory: async () => slowly() }],
    ['an onInit', { useClass: Initialised }],
    ['the eager prop', { useFactory: slowly, eager: true }],
    ['an async transient dependency', { useFactory: (part) => part, inject: ['part'] }],
  ])('with %s it is awaited at its place in the tree', async (_kind, definition) => {
    const list = [
      { name: 'value', scope: 'request', ...definition },
      { name: 'part', scope: 'transient', useClass: Initialised },
    ];
    const app = await startApp(
      <Middleware use={({ query }) => (query.halt ? false : note('above'))}>
        <Providers list={list as never}>
          <Middleware use={() => note('below')}>
            <Get path="/" handler={({ value }) => value} />
          </Middleware>
        </Providers>
      </Middleware>,
    );
    await app.inject('/?halt=1');
    expect((await app.inject('/')).json()).toEqual({ ready: true });
    expect(events).toEqual(['above', 'made', 'below']);
  });

  test('a lazy factory that returns a promise is a 500, and what it opens is closed', async () => {
    const useFactory = () => sleep(5).then(tracked('late').useFactory);
    const app = await serve([perRequest('late', { useFactory })], ({ late }) => late);
    expect((await app.inject('/')).statusCode).toBe(500);
    expect(app.logs[0].err).toMatchObject({
      code: 'TAG_ASYNC_PROVIDER',
      message: expect.stringContaining('eager'),
    });
    await app.close();
    expect(events).toEqual(['open late', 'close late']);
  });

  test.each([false, true])(
    'a failing factory (eager: %p) frees its dependencies',
    async (eager) => {
      const useFactory = () => {
        throw new Error('no cart');
      };
      const list = [perRequest('tx'), perRequest('cart', { inject: ['tx'], useFactory, eager })];
      const app = await serve(list, ({ cart }) => cart);
      expect((await app.inject('/')).json()).toEqual({ error: 'Internal Server Error' });
      await app.close();
      expect(events).toEqual(['open tx', 'close tx']);
    },
  );

  test('a stream keeps its scope open until it has ended', async () => {
    const stream = new PassThrough();
    const app = await serve([perRequest('cursor')], ({ cursor }) => cursor && stream);
    const response = app.inject('/').then(({ body }) => body);
    await until(() => events.length > 0);
    await sleep(20);
    note('end');
    stream.end('rows');
    expect(await response).toBe('rows');
    await until(() => events.length === 3);
    expect(events).toEqual(['open cursor', 'end', 'close cursor']);
  });

  test('a handler that has replied keeps its scope until it settles', async () => {
    const work = gate();
    const app = await serve([perRequest('tx'), perRequest('audit')], async (props) => {
      props.reply.send(Boolean(props.tx));
      await work.passed;
      note(`still has ${typeof props.audit}`);
    });
    await app.inject('/');
    await sleep(20);
    work.open();
    await app.close();
    expect(events).toEqual([
      'open tx',
      'open audit',
      'still has object',
      'close audit',
      'close tx',
    ]);
  });

  test('resolving after the request is over throws, and makes nothing', async () => {
    let kept;
    const app = await serve([perRequest('tx')], (props) => void (kept = props));
    await app.inject('/');
    await sleep(5);
    const disposed = expect.objectContaining({ code: 'TAG_SCOPE_DISPOSED' });
    expect(() => kept.tx).toThrow(disposed);
    expect(() => kept.container.resolve('tx')).toThrow(disposed);
    expect(events).toEqual([]);
  });

  test("a factory that hands on another provider's object does not own it", async () => {
    const app = await startApp(
      <DB name="acme" provider={tracked('acme').useFactory}>
        <Provider name="tenant" scope="request" useFactory={(dbs) => dbs.acme} inject={['dbs']}>
          <Provider name="same" useFactory={(db) => db} inject={['db']}>
            <Get path="/" handler={({ tenant, same }) => tenant === same} />
          </Provider>
        </Provider>
      </DB>,
    );
    expect((await app.inject('/')).json()).toBe(true);
    await app.close();
    expect(events).toEqual(['open acme', 'close acme']);
  });

  test('a factory that picks from a list of transients does not own its pick', async () => {
    const app = await serve(
      [
        tracked('drivers', { multi: true, scope: 'transient' }),
        perRequest('driver', { useFactory: ([first]) => first, inject: ['drivers'] }),
      ],
      ({ driver }) => typeof driver,
    );
    await app.inject('/');
    await app.close();
    expect(events).toEqual(['open drivers', 'close drivers']);
  });
});

test('a transient is made for each consumer, and disposed with its owner', async () => {
  let count = 0;
  const holder = (name, scope) => ({ name, scope, useFactory: (id) => id, inject: ['id'] });
  const app = await serve(
    [
      { name: 'id', scope: 'transient', useFactory: () => ++count, dispose: (id) => note(`${id}`) },
      holder('shared', 'singleton'),
      holder('own', 'request'),
    ],
    (props) => [props.shared, props.own, props.id, props.id, props.container.resolve('id')],
  );
  expect((await app.inject('/')).json()).toEqual([1, 2, 3, 3, 4]);
  await until(() => events.length === 3);
  expect(events.splice(0)).toEqual(['4', '3', '2']);
  await app.close();
  expect(events).toEqual(['1']);
});
