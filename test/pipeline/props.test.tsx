import { inspect } from 'node:util';
import { currentProps, RequestContext } from 'tagliatelle';
import { Augment, DB, Get, Interceptor, Middleware, Provider, Providers, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { startApp } from '../support/apps';
import { linesOf, rejectionOf, thrownBy } from '../support/faults';
import { startTasks } from '../support/workers';

const BUILT_IN = ['params', 'query', 'body', 'headers', 'request', 'reply', 'log', 'container'];

/** What `look` finds in the props of a task that stands wherever `place` puts it. */
async function seen(look, place = (task) => task) {
  let found;
  const handler = (props) => void (found = look(props));
  await (await startTasks(place(<Task name="job" handler={handler} />))).run('job');
  return found;
}

const beneathAll = (task) => (
  <DB name="main" provider={() => 'main'}>
    <Providers list={[class Repo {}, { name: 'size', useValue: 1 }]}>
      <Middleware use={() => ({ user: 'ada' })}>{task}</Middleware>
    </Providers>
  </DB>
);

it('lists the names that are above, and no other token', async () => {
  const names = await seen((props) => Object.keys(props), beneathAll);
  expect(names.sort()).toEqual([...BUILT_IN, 'db', 'dbs', 'size', 'user'].sort());
  expect(await seen((props) => inspect(props))).toMatch(/^Props \{ params, query, .* \}$/);
});

it.each([
  ['query', true, true],
  ['size', true, true],
  ['user', true, true],
  ['toString', true, false],
  ['absent', false, false],
  [Symbol.iterator, false, false],
])('has %p: %p, and as its own: %p', async (name, has, isOwn) => {
  const look = (props) => [name in props, Object.hasOwn(props, name)];
  expect(await seen(look, beneathAll)).toEqual([has, isOwn]);
});

it('behaves as a plain object', async () => {
  const look = (props) => [`${props}`, Object.getPrototypeOf(props), props[Symbol.iterator]];
  expect(await seen(look)).toEqual(['[object Object]', Object.prototype, undefined]);
});

it.each([
  (props) => (props.user = 1),
  (props) => delete props.user,
  (props) => Object.defineProperty(props, 'user', { value: 1 }),
])('says how to pass a value on, in place of %s', async (change) => {
  expect(await seen((props) => thrownBy(() => change(props)))).toEqual([
    'Props are read-only. To pass "user" on, return it from a middleware or give it to next().',
  ]);
});

it('hides from an interceptor what it and the layers beneath have added', async () => {
  const use = async (props, next) => {
    await next({ mine: 1 });
    return [
      Object.getOwnPropertyNames(props).filter((name) => !BUILT_IN.includes(name)),
      props.mine,
      props.user,
    ];
  };
  const app = await startTasks(
    <Interceptor use={use}>
      <Middleware use={() => ({ user: 'ada' })}>
        <Task name="job" handler={() => 1} />
      </Middleware>
    </Interceptor>,
  );
  expect(await app.run('job')).toEqual([[], undefined, undefined]);
});

it.each(['params', 'query', 'body', 'headers'])('lets a layer replace %s', async (name) => {
  const place = (task) => <Middleware use={() => ({ [name]: 'mine' })}>{task}</Middleware>;
  expect(await seen((props) => props[name], place)).toBe('mine');
});

it.each(['request', 'reply', 'container', '__proto__', 'constructor', 'prototype'])(
  'takes no %s from a layer',
  async (name) => {
    const place = (task) => <Middleware use={() => ({ [name]: 'mine' })}>{task}</Middleware>;
    const resolved = (props) => {
      try {
        return props.container.resolve(name);
      } catch {
        return undefined;
      }
    };
    expect(await seen((props) => [props[name], resolved(props)], place)).not.toContain('mine');
  },
);

it("takes only a result's own props, with or without a prototype", async () => {
  const parent = Object.assign(Object.create(null), { inherited: 1 });
  const place = (task) => (
    <Middleware use={() => parent}>
      <Middleware use={() => Object.create(Object.assign(Object.create(null), { hidden: 1 }))}>
        {task}
      </Middleware>
    </Middleware>
  );
  expect(await seen(({ inherited, hidden }) => [inherited, hidden], place)).toEqual([1, undefined]);
});

describe('of a layer and a provider with one name', () => {
  const both = ({ user, container }) => [user, container.resolve('user')];
  const Layer = ({ children }) => (
    <Middleware use={() => ({ user: 'layer' })}>{children}</Middleware>
  );
  const Named = ({ name = 'user', children }) => (
    <Provider name={name} useValue="provider">
      {children}
    </Provider>
  );
  const Other = ({ children }) => <Named name="other">{children}</Named>;

  it.each([
    ['layer', [Layer]],
    ['layer', [Layer, Other]],
    ['layer', [Named, Layer]],
    ['layer', [Named, Layer, Other]],
    ['provider', [Layer, Named]],
    ['provider', [Layer, Named, Other]],
  ])('the %s wins beneath %p, as a prop and as a token', async (winner, tags) => {
    const place = (task) => tags.reduceRight((inner, Tag) => <Tag>{inner}</Tag>, task);
    expect(await seen(both, place)).toEqual([winner, winner]);
  });
});

it("are no thenable, and have no symbols, even where a test's mocker answers every name", async () => {
  const handler = (props) => [props.then, props[Symbol.iterator], props.other];
  const app = await createTestApp(<Task name="job" handler={handler} />)
    .useMocker(() => 'mock')
    .compile();
  expect(await app.run('job')).toEqual([undefined, undefined, 'mock']);
  await app.close();
});

it('gives signal as a token too, and a value through its descriptor', async () => {
  const look = (props) => [
    props.container.resolve('signal') === props.signal,
    Object.getOwnPropertyDescriptor(props, 'size')?.get?.(),
  ];
  expect(await seen(look, beneathAll)).toEqual([true, 1]);
});

it('follows the run in currentProps, through a layer, an awaited provider and the handler', async () => {
  const found = [];
  const note = () =>
    void found.push(['first', 'second', 'third'].filter((name) => name in currentProps()));
  const app = await startTasks(
    <Provider name="first" useValue={1}>
      <RequestContext>
        <Provider name="second" scope="request" useFactory={async () => note()}>
          <Provider name="third" useValue={3}>
            <Task name="job" handler={note} />
          </Provider>
        </Provider>
      </RequestContext>
    </Provider>,
  );
  await app.run('job');
  expect(found).toEqual([
    ['first', 'second'],
    ['first', 'second', 'third'],
  ]);
});

it('makes nothing for a request that is over, though it had nothing to dispose', async () => {
  let kept;
  const useFactory = jest.fn();
  const app = await startApp(
    <Provider name="late" scope="request" useFactory={useFactory}>
      <Get path="/" handler={(props) => void (kept = props)} />
    </Provider>,
  );
  await app.inject('/');
  expect(thrownBy(() => kept.late)[0]).toContain('The request is over');
  expect(useFactory).not.toHaveBeenCalled();
});

it('makes a transient once for one set of props, and anew for each resolve', async () => {
  let count = 0;
  const place = (task) => (
    <Provider name="id" scope="transient" useFactory={() => ++count}>
      {task}
    </Provider>
  );
  const look = (props) => [props.id, props.id, props.container.resolve('id')];
  expect(await seen(look, place)).toEqual([1, 1, 2]);
});

describe('a layer that is wrong', () => {
  const FIX =
    'Return nothing to continue, an object such as { user } to add props, or false or a response to halt.';
  const Nothing = () => null;
  const failureOf = async (props) => {
    const app = await startTasks(
      <Middleware name="guard" {...props}>
        <Task name="job" handler={() => 1} />
      </Middleware>,
    );
    return linesOf(await rejectionOf(app.run('job')));
  };
  const here = expect.stringMatching(/^at .*Middleware\(guard\)$/);

  it.each([
    ['true', true],
    ['JSX that renders nothing', <Nothing />],
  ])('is told that it returned %s', async (shown, result) => {
    expect(await failureOf({ use: () => result })).toEqual([
      `TAG_INVALID_RESULT: Middleware(guard) returned ${shown}.`,
      here,
      FIX,
    ]);
  });

  it.each([undefined, { other: 1 }, <Augment other={1} />])(
    'is told that %p lacks what it provides',
    async (result) => {
      expect(await failureOf({ use: () => result, provides: ['user'] })).toEqual([
        'TAG_NOT_PROVIDED: Middleware(guard) declares that it provides "user", but continued without it.',
        here,
        'Add { user } on every path that continues, or halt the request.',
      ]);
    },
  );

  it('is told that its instance lacks the method, at start-up if it is a singleton', async () => {
    class Guard {
      constructor() {
        return {} as never;
      }
      use() {}
    }
    const lines = [
      'TAG_INVALID_PROP: The instance of Middleware(guard) has no use method.',
      here,
      'Give it a method called use.',
    ];
    expect(await failureOf({ use: Guard, scope: 'request' })).toEqual(lines);
    const starting = startApp(
      <Middleware name="guard" use={Guard}>
        <Get path="/" handler={() => 1} />
      </Middleware>,
    );
    expect(linesOf(await rejectionOf(starting))).toEqual(lines);
  });
});
