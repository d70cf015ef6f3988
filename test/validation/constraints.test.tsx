import 'reflect-metadata';
import { Type } from 'class-transformer';
import * as is from 'class-validator';
import { Inject, Injectable, Interceptor, Middleware, Post, Provider } from 'tagliatelle';
import { Providers, Server, Task } from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
import { createTestApp } from 'tagliatelle/testing';
import { inspect } from '../../src/app/inspect';
import { startApp } from '../support/apps';
import { gate, startTasks } from '../support/workers';
import { echoApp } from './echo-app';

@Injectable()
@is.ValidatorConstraint({ async: true })
class IsFree {
  constructor(@Inject('taken') private readonly taken = 'nobody') {}

  async validate(name) {
    await Promise.resolve();
    return name !== this.taken;
  }

  defaultMessage() {
    return `${this.taken} is taken`;
  }
}

class Signup {
  @is.Validate(IsFree) name: string;
}

const route = <Post path="/" schema={{ body: Signup }} handler={() => ({})} />;
const task = <Task name="signup" schema={Signup} handler={({ input }) => input.name} />;
const taking = (name) => (children) => (
  <Providers list={[{ name: 'taken', useValue: name }, IsFree]}>{children}</Providers>
);
const messages = (result) => result.details?.map(({ message }) => message);
const post = (app, name, headers = {}) =>
  app.inject({ method: 'POST', url: '/', payload: { name }, headers });

test('each app takes the constraint from its own tree, and one with none from class-validator', async () => {
  const schema = { body: Signup };
  const apps = [
    await echoApp(schema, { wrap: taking('ann') }),
    await echoApp(schema, { wrap: (inner) => taking('ann')(taking('bob')(inner)) }),
    await echoApp(schema),
  ];
  const refused = (name) =>
    Promise.all(apps.map(async (app) => messages(await app.json({ name }))));
  expect(await refused('ann')).toEqual([['ann is taken'], undefined, undefined]);
  expect(await refused('bob')).toEqual([undefined, ['bob is taken'], undefined]);
  expect(await refused('nobody')).toEqual([undefined, undefined, ['nobody is taken']]);
});

test('it reaches every part, nested classes, lists and custom decorators', async () => {
  class Team {
    @is.Validate(IsFree, { each: true }) names: string[];
    @is.ValidateNested() @Type(() => Signup) lead: Signup;
    other: string;
  }
  is.registerDecorator({ target: Team, propertyName: 'other', validator: IsFree });
  const body = { content: { 'application/json': { schema: Team } } };
  const schema = { body, querystring: Signup, headers: Signup, params: Signup };
  const app = await echoApp(schema, { path: '/:name', wrap: taking('ann') });
  const send = (name) =>
    app.send({
      url: `/${name}?name=${name}&unknown[]=1`,
      headers: { name },
      payload: { names: ['x', name], lead: { name }, other: name },
    });
  expect((await send('bob')).status).toBe(200);
  expect(messages(await send('ann'))).toEqual(Array(6).fill('ann is taken'));
});

describe('in request scope', () => {
  const perCaller = (children, useClass = IsFree) => (
    <Middleware
      use={({ headers, input }) => ({ taken: (headers ?? input).from })}
      provides={['taken']}
    >
      <Provider token={IsFree} useClass={useClass} inject={['taken']} scope="request">
        {children}
      </Provider>
    </Middleware>
  );

  test('requests that overlap each keep their own, which is disposed after them', async () => {
    const callers = ['ann', 'bob', 'cy', 'di'];
    const [allWaiting, allDisposed] = [gate(), gate()];
    let [waiting, disposed] = [0, 0];
    class Slow extends IsFree {
      async validate(name) {
        if (++waiting === callers.length) allWaiting.open();
        await allWaiting.passed;
        return super.validate(name);
      }
      dispose() {
        if (++disposed === callers.length) allDisposed.open();
      }
    }
    const app = await startApp(perCaller(route, Slow));
    const replies = await Promise.all(
      callers.map((from, n) => post(app, n % 2 ? from : 'bob', { from })),
    );
    expect(replies.map((reply) => messages(reply.json()))).toEqual([
      undefined,
      ['bob is taken'],
      undefined,
      ['di is taken'],
    ]);
    await allDisposed.passed;
  });

  test("a task's run has its own", async () => {
    const app = await startTasks(perCaller(task));
    const runs = ['ann', 'bob'].map((from) => app.run('signup', { from, name: 'ann' }));
    expect(await Promise.allSettled(runs)).toMatchObject([
      { reason: { message: expect.stringContaining('ann is taken') } },
      { value: 'ann' },
    ]);
  });

  test('it follows a name that an interceptor rebinds', async () => {
    const app = await startApp(
      perCaller(
        <Interceptor use={(_props, next) => next({ taken: 'bob' })} rebinds={['taken']}>
          {route}
        </Interceptor>,
      ),
    );
    expect(messages((await post(app, 'bob', { from: 'ann' })).json())).toEqual(['bob is taken']);
  });
});

test('a transient is made once for a check, and not at all if no rule asks it', async () => {
  class Pair {
    @is.IsOptional() @is.Validate(IsFree) a: string;
    @is.IsOptional() @is.Validate(IsFree) b: string;
  }
  const useFactory = jest.fn(() => new IsFree('ann'));
  const wrap = (inner) => (
    <Provider token={IsFree} useFactory={useFactory} scope="transient">
      {inner}
    </Provider>
  );
  const app = await echoApp({ body: Pair }, { wrap });
  await app.json({});
  expect(useFactory).toHaveBeenCalledTimes(0);
  expect((await app.json({ a: 'ann', b: 'ann' })).paths).toEqual(['a', 'b']);
  expect(useFactory).toHaveBeenCalledTimes(1);
});

test('a test can override it or its dependency, in a route and in a task', async () => {
  const tree = () => createTestApp(taking('ann')([route, task]));
  for (const builder of [
    tree().overrideProvider('taken').useValue('bob'),
    tree()
      .overrideProvider(IsFree)
      .useValue({ validate: async (name) => name !== 'bob' }),
  ]) {
    const app = await builder.compile();
    expect((await post(app, 'ann')).statusCode).toBe(200);
    expect((await post(app, 'bob')).statusCode).toBe(400);
    await expect(app.run('signup', { name: 'ann' })).resolves.toBe('ann');
    await expect(app.run('signup', { name: 'bob' })).rejects.toThrow('Validation failed');
    await app.close();
  }
});

test("a queue's add asks a singleton, and leaves a request-scoped one to the job", async () => {
  const appWith = (scope) =>
    createTestApp(
      <Provider token={IsFree} useFactory={() => new IsFree('ann')} scope={scope}>
        <Queue name="jobs">{task}</Queue>
      </Provider>,
    ).compile();
  const [early, late] = [await appWith('singleton'), await appWith('request')];
  await expect(early.get('queue').add('signup', { name: 'ann' })).rejects.toThrow('ann is taken');
  // Class-validator's own instance would refuse this name.
  await late.get('queue').add('signup', { name: 'nobody' });
  await late.drain();
  await late.get('queue').add('signup', { name: 'ann' });
  await expect(late.drain()).rejects.toThrow('ann is taken');
  await Promise.all([early.close(), late.close()]);
});

test("the user's own useContainer gives the constraints that no tag provides", async () => {
  is.useContainer({ get: (type) => type === IsFree && new IsFree('own') }, { fallback: true });
  try {
    const alone = await echoApp({ body: Signup });
    expect(messages(await alone.json({ name: 'own' }))).toEqual(['own is taken']);
    const provided = await echoApp({ body: Signup }, { wrap: taking('ann') });
    expect((await provided.json({ name: 'own' })).status).toBe(200);
    expect(is.getFromContainer(IsFree).defaultMessage()).toBe('own is taken');
  } finally {
    is.useContainer(undefined);
  }
});

test('a provider that gives no constraint is a logged 500, not a pass', async () => {
  const app = await startApp(
    <Provider token={IsFree} useFactory={() => undefined} scope="request">
      {route}
    </Provider>,
  );
  expect((await post(app, 'ann')).statusCode).toBe(500);
  expect(app.logs[0].err.message).toMatch(/IsFree has no validate\(\)/);
});

describe('start-up', () => {
  const check = (...children) => inspect(<Server>{children}</Server>);
  const other = <Task name="other" handler={() => 1} />;

  test('warns once of a constraint that is provided, but not above', async () => {
    expect((await check(taking('ann')(other), route, task)).warnings).toEqual([
      expect.stringMatching(/constraint IsFree.*not above/),
    ]);
    expect((await check(taking('ann')(route))).warnings).toEqual([]);
    expect((await check(route)).warnings).toEqual([]);
  });

  test('refuses to choose between two providers of the class', async () => {
    const list = ['a', 'b'].map((name) => ({ name, useClass: IsFree }));
    const { faults } = await check(taking('ann')(<Providers list={list}>{task}</Providers>));
    expect(faults).toMatchObject([{ code: 'TAG_AMBIGUOUS_TOKEN' }]);
  });
});

describe('on a long list, an asynchronous constraint', () => {
  let [asked, open, mostOpen] = [0, 0, 0];
  @is.ValidatorConstraint()
  class IsKnown {
    async validate(id) {
      asked++;
      mostOpen = Math.max(mostOpen, ++open);
      await Promise.resolve();
      open--;
      return id === 1;
    }
  }
  class Row {
    @is.Validate(IsKnown, { each: true }) ids: number[];
  }
  class Table {
    @is.ValidateNested({ each: true }) @Type(() => Row) rows: Row[];
  }
  const table = (rows, width, id) => ({
    rows: Array.from({ length: rows }, () => ({ ids: Array(width).fill(id) })),
  });

  test.each([
    [5000, 1],
    [1, 5000],
    [50, 100],
  ])('is asked about all of %i rows of %i, a thousand at a time', async (rows, width) => {
    const app = await echoApp({ body: Table });
    asked = mostOpen = 0;
    const value = table(rows, width, 1);
    expect((await app.json(value)).status).toBe(200);
    expect([asked, mostOpen]).toEqual([5000, 1000]);

    value.rows[rows - 1].ids[width - 1] = 2;
    expect((await app.json(value)).paths).toEqual([`rows.${rows - 1}.ids`]);

    asked = 0;
    expect((await app.json(table(rows, width, 2))).status).toBe(400);
    expect(asked).toBeLessThanOrEqual(2000);
  });
});
