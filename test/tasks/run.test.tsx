import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { IsInt } from 'class-validator';
import { z } from 'zod';
import { Augment, Body, Cors, createPlugin, currentProps, Err, Get, Group } from 'tagliatelle';
import { Halt, HttpError, Interceptor, Logger, Middleware, Provider } from 'tagliatelle';
import { RateLimiter, Redirect, RequestContext, Server, start, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { logSink, startApp, startupError } from '../support/apps';
import { gate, settle, startTasks } from '../support/workers';

const failure = (work: Promise<unknown>) =>
  work.then(
    () => Promise.reject(new Error('It succeeded.')),
    (error) => error,
  );

describe('props', () => {
  it('are the input, the task, and all that is above', async () => {
    const { lines, stream } = logSink();
    const handler = ({ input, task, user, greeting, log, container }) => {
      log.info('working');
      return { input, task, user, greeting, resolved: container.resolve('greeting') };
    };
    const app = await startTasks(
      <Logger stream={stream}>
        <Middleware use={() => ({ user: 'ada' })} provides={['user']}>
          <Provider name="greeting" scope="request" inject={['user']} useFactory={(u) => `hi ${u}`}>
            <Task name="greet" handler={handler} />
          </Provider>
        </Middleware>
      </Logger>,
    );
    const result = await app.run<{ task: { id: string } }>('greet', { id: 1 });
    expect(result).toEqual({
      input: { id: 1 },
      task: { name: 'greet', id: expect.any(String), attempt: 1 },
      user: 'ada',
      greeting: 'hi ada',
      resolved: 'hi ada',
    });
    expect(lines[0]).toMatchObject({ msg: 'working', task: 'greet', taskId: result.task.id });
    expect((await app.run<typeof result>('greet')).task.id).not.toBe(result.task.id);
  });

  it("leave HTTP's undefined in a task, and a task's undefined in a request", async () => {
    const names = ['params', 'query', 'body', 'headers', 'request', 'reply', 'task', 'input'];
    const handler = (props) => names.filter((name) => props[name] !== undefined);
    const app = await createTestApp([
      <Task name="job" handler={handler} />,
      <Get path="/" handler={handler} />,
    ]).compile();
    expect(await app.run('job', 0)).toEqual(['task', 'input']);
    expect((await app.inject('/')).json()).toEqual([
      'params',
      'query',
      'headers',
      'request',
      'reply',
    ]);
    await app.close();
  });

  it("keep the new names out of a spread, and yield them to a program's own", async () => {
    const app = await startApp([
      <Get path="/rest" handler={(props) => Object.keys({ ...props })} />,
      <Provider name="signal" useValue="mine">
        <Middleware use={() => ({ task: 'laundry' })}>
          <Provider name="both" useFactory={(signal) => signal} inject={['signal']}>
            <Get path="/own" handler={({ signal, task, both }) => [signal, task, both]} />
          </Provider>
        </Middleware>
      </Provider>,
      <Provider
        name="a"
        useFactory={(s) => typeof s}
        inject={[{ token: 'signal', optional: true }]}
      >
        <Get path="/optional" handler={({ a }) => a} />
      </Provider>,
    ]);
    expect((await app.inject('/rest')).json()).not.toContain('signal');
    expect((await app.inject('/own')).json()).toEqual(['mine', 'laundry', 'mine']);
    expect((await app.inject('/optional')).body).toBe('undefined');
  });

  it("warn of a provider that hides a task's input", async () => {
    const app = await startApp(
      <Provider name="input" useValue={1}>
        <Task name="job" handler={() => 1} />
      </Provider>,
    );
    expect(app.logs[0].msg).toMatch(/Task\(job\).* gets "input" from Provider\(input\)/);
  });

  it('fail for a provider that needs the request, unless it can do without', async () => {
    class Audit {
      constructor(readonly request: unknown) {}
    }
    const optional = [{ token: 'request', optional: true }];
    const app = await startTasks(
      <Provider name="audit" useClass={Audit} inject={['request']} scope="request">
        <Provider name="lax" useFactory={(r) => [r]} inject={optional} scope="request">
          <Task name="strict" handler={({ audit }) => audit} />
          <Task name="lenient" handler={({ lax }) => lax} />
        </Provider>
      </Provider>,
    );
    await expect(app.run('strict')).rejects.toThrow(/Audit needs "request".* task "strict"/);
    expect(await app.run('lenient')).toEqual([undefined]);
  });

  it("are not those of the request that ran the task, for currentProps' callers", async () => {
    const read = () => currentProps({ optional: true })?.user ?? 'nobody';
    const user = (name) => () => ({ user: name });
    const app = await createTestApp([
      <Task name="bare" handler={async () => (await settle(), read())} />,
      <RequestContext>
        <Middleware use={user('system')}>
          <Task name="own" handler={read} />
        </Middleware>
        <Middleware use={user('ada')}>
          <Get
            path="/"
            handler={async () => [await app.run('bare'), await app.run('own'), read()]}
          />
        </Middleware>
      </RequestContext>,
    ]).compile();
    expect((await app.inject('/')).json()).toEqual(['nobody', 'system', 'ada']);
    await app.close();
  });
});

describe('layers', () => {
  it.each([
    ['false', () => false, 403],
    ['<Halt>', () => <Halt code={401} />, 401],
    ['<Err>', () => <Err code={400} message="no" />, 400],
    ['a redirect', () => <Redirect to="/login" />, 403],
    ['a successful response', () => <Body data="cached" />, 403],
    ['a web Response', async () => new Response('ok'), 403],
  ])('halt a task with %s', async (_name, use, status) => {
    const handler = jest.fn();
    const app = await startTasks(
      <Interceptor use={(_props, next) => next()}>
        <Middleware use={use as never}>
          <Task name="job" handler={handler} />
        </Middleware>
      </Interceptor>,
    );
    const error = await failure(app.run('job'));
    expect(error).toBeInstanceOf(HttpError);
    expect(error.status).toBe(status);
    expect(handler).not.toHaveBeenCalled();
  });

  it('fail closed when a guard is written for requests alone', async () => {
    const handler = jest.fn();
    const app = await startTasks(
      <Middleware use={({ headers }) => (headers.authorization ? undefined : false)}>
        <Task name="job" handler={handler} />
      </Middleware>,
    );
    await expect(app.run('job')).rejects.toThrow(TypeError);
    expect(handler).not.toHaveBeenCalled();
  });

  it('give an interceptor a response, and the caller its body', async () => {
    const seen: unknown[] = [];
    const double = async (_props, next) => {
      const response = await next();
      seen.push(response);
      return { ...response, body: response.body && response.body * 2 };
    };
    const app = await startTasks(
      <Interceptor use={double}>
        <Middleware use={() => <Augment factor={3} />}>
          <Task name="job" handler={({ input, factor }) => input && input * factor} />
        </Middleware>
      </Interceptor>,
    );
    expect([await app.run('job', 7), await app.run('job')]).toEqual([42, undefined]);
    expect(seen).toEqual([
      { status: 200, headers: {}, body: 21 },
      { status: 200, headers: {}, body: undefined },
    ]);
  });

  it('let an interceptor answer in its place, but not redirect', async () => {
    const app = await startTasks(
      <Interceptor use={({ input }) => (input ? 'cached' : <Redirect to="/" />)}>
        <Task name="job" handler={() => 'fresh'} />
      </Interceptor>,
    );
    expect(await app.run('job', 1)).toBe('cached');
    expect(await failure(app.run('job'))).toMatchObject({ name: 'HttpError', status: 403 });
  });

  it('leave out Cors, RateLimiter and plugins', async () => {
    const setUp = jest.fn();
    const Plugin = createPlugin('plugin', setUp);
    const app = await startTasks(
      <Cors>
        <RateLimiter max={0}>
          <Plugin>
            <Task name="job" handler={() => 'ran'} />
          </Plugin>
        </RateLimiter>
      </Cors>,
    );
    expect(await app.run('job')).toBe('ran');
    expect(setUp).not.toHaveBeenCalled();
  });
});

describe('the outcome', () => {
  it.each([new TypeError('x'), 'text', undefined, { status: 1 }])(
    'is what was thrown, unchanged: %p',
    async (thrown) => {
      const app = await startTasks(
        <Interceptor use={(_props, next) => next()}>
          <Task name="job" handler={() => Promise.reject(thrown)} />
        </Interceptor>,
      );
      expect(await failure(app.run('job'))).toBe(thrown);
    },
  );

  it.each([null, false, 0, '', new Map([[1, 2]]), 10n, { status: 404, headers: {} }])(
    'is what was returned, unchanged: %p',
    async (result) => {
      const app = await startTasks(
        <Interceptor use={(_props, next) => next()}>
          <Task name="job" handler={() => result} />
        </Interceptor>,
      );
      expect(await app.run('job')).toBe(result);
    },
  );

  it('is an HttpError for an <Err>', async () => {
    const handler = () => <Err code={409} message="Taken" details={{ id: 1 }} />;
    const app = await startTasks(<Task name="job" handler={handler} />);
    const error = await failure(app.run('job'));
    expect(error).toBeInstanceOf(HttpError);
    expect(error).toMatchObject({ status: 409, message: 'Taken', details: { id: 1 } });
  });

  it('may be a stream, which is released only if it is not handed over', async () => {
    const dropped = Readable.from(['b']);
    const app = await startTasks([
      <Task name="kept" handler={() => Readable.from(['a'])} />,
      <Interceptor use={async (_props, next) => (await next(), 'other')}>
        <Task name="dropped" handler={() => dropped} />
      </Interceptor>,
    ]);
    expect(await text(await app.run<Readable>('kept'))).toBe('a');
    await app.run('dropped');
    expect(dropped.destroyed).toBe(true);
  });

  it.each(['returns', 'throws'])('comes once the scope is disposed, if it %s', async (how) => {
    const events: string[] = [];
    const dispose = async () => (await settle(), events.push('disposed'));
    let late;
    const handler = ({ unit, container }) => {
      late = container;
      if (how === 'throws') throw new Error(unit);
    };
    const app = await startTasks(
      <Provider name="unit" scope="request" useFactory={() => 'x'} dispose={dispose}>
        <Task name="job" handler={handler} />
      </Provider>,
    );
    await app.run('job').catch(() => undefined);
    expect(events).toEqual(['disposed']);
    expect(() => late.resolve('unit')).toThrow('TAG_SCOPE_DISPOSED');
  });
});

describe('a schema', () => {
  class Dto {
    @IsInt() id!: number;
  }
  const json = { type: 'object', required: ['id'], properties: { id: { type: 'integer' } } };

  it.each([
    ['zod', z.object({ id: z.int() })],
    ['a class', Dto],
    ['JSON Schema', json],
  ])('of %s checks the input after the layers', async (_kind, schema) => {
    const guard = jest.fn();
    const app = await startTasks(
      <Group schema={{ body: { type: 'string' } }}>
        <Middleware use={guard}>
          <Task name="job" schema={schema} handler={({ input }) => input.id} />
        </Middleware>
      </Group>,
    );
    expect(await app.run('job', { id: 5 })).toBe(5);
    const error = await failure(app.run('job', { id: 'five' }));
    expect(error).toBeInstanceOf(HttpError);
    expect(error).toMatchObject({ status: 400, details: [{ in: 'input', path: 'id' }] });
    expect(error.message).toMatch(/task "job". id: /);
    expect(await failure(app.run('job'))).toMatchObject({ status: 400 });
    expect(guard).toHaveBeenCalledTimes(3);
  });

  it("transforms afresh for each attempt, and leaves the caller's object alone", async () => {
    const twice = async (_props, next) => (await next(), next());
    const defaults = { type: 'object', properties: { n: { type: 'integer', default: 1 } } };
    const app = await startTasks(
      <Interceptor use={twice}>
        <Task name="zod" schema={z.number().transform((n) => n + 1)} handler={(p) => p.input} />
        <Task name="json" schema={defaults} handler={(p) => p.input} />
      </Interceptor>,
    );
    const given = {};
    expect([await app.run('zod', 1), await app.run('json', given)]).toEqual([2, { n: 1 }]);
    expect(given).toEqual({});
  });
});

describe('signal', () => {
  it("follows the caller's, as a prop and as a token", async () => {
    const controller = new AbortController();
    const handler = ({ signal, client }) =>
      new Promise((resolve) => signal.addEventListener('abort', () => resolve(client.reason)));
    const app = await startTasks(
      <Provider name="client" scope="request" inject={['signal']} useFactory={(signal) => signal}>
        <Task name="job" handler={handler} />
      </Provider>,
    );
    const running = app.run('job', undefined, { signal: controller.signal });
    controller.abort('enough');
    expect(await running).toBe('enough');
    expect(await failure(app.run('job', undefined, { signal: controller.signal }))).toBe('enough');
  });

  it('is refused to a singleton', async () => {
    const tree = <Provider name="a" inject={['signal']} useFactory={(signal) => signal} />;
    expect((await startupError(<Server>{tree}</Server>)).code).toBe('TAG_SCOPE_MISMATCH');
  });
});

describe('closing', () => {
  it('begins no task, awaits the running ones, and then disposes', async () => {
    const events: string[] = [];
    const work = gate();
    const app = await start(
      <Provider name="db" useValue={1} dispose={() => events.push('db')}>
        <Provider
          name="unit"
          scope="request"
          useFactory={() => 1}
          dispose={() => events.push('unit')}
        >
          <Task name="job" handler={({ unit }) => work.passed.then(() => unit)} />
        </Provider>
      </Provider>,
    );
    const running = app.run('job');
    const closing = app.close();
    await expect(app.run('job')).rejects.toThrow(/closing, so the task "job" cannot begin/);
    await new Promise((resolve) => setTimeout(resolve, 50));
    expect(events).toEqual([]);
    work.open();
    expect(await running).toBe(1);
    await closing;
    expect(events).toEqual(['unit', 'db']);
  });

  it('aborts and names a task that outlasts shutdownTimeout', async () => {
    const { lines, stream } = logSink();
    const handler = ({ signal }) =>
      new Promise((resolve) => signal.addEventListener('abort', resolve));
    const app = await start(
      <Server shutdownTimeout={20}>
        <Logger stream={stream} level="error" />
        <Task name="endless" handler={handler} />
      </Server>,
    );
    const running = app.run('endless');
    await app.close();
    await running;
    expect(lines).toMatchObject([{ tasks: ['endless'] }]);
  });
});

describe('mistakes', () => {
  const handler = () => 1;

  it('an unknown name lists the near misses, or else all', async () => {
    const app = await startTasks(
      ['mail', 'mails', 'digest'].map((name) => Task({ name, handler })),
    );
    await expect(app.run('maill')).rejects.toThrow('Did you mean "mail" or "mails"?');
    await expect(app.run('constructor')).rejects.toThrow('It has: "mail", "mails", "digest".');
  });

  it.each([
    [{ name: 'taken' }, 'TAG_DUPLICATE_TASK', /Two tasks are called "taken"/],
    [{ schema: { type: 'thing' } }, 'TAG_INVALID_SCHEMA', /schema of the task "job"/],
    [{ schema: { body: z.object({}) } }, 'TAG_INVALID_SCHEMA', /no \{ body \} around it/],
    [{ schema: undefined }, 'TAG_INVALID_PROP', /circular import/],
    [{ cron: '* * * *' }, 'TAG_INVALID_PROP', /is not a schedule/],
    [{ cron: '* * * * * * *' }, 'TAG_INVALID_PROP', /is not a schedule/],
    [{ cron: '61 * * * *' }, 'TAG_INVALID_PROP', /is not a schedule/],
    [{ cron: '0 0 31 2 *' }, 'TAG_INVALID_PROP', /No date ever matches/],
    [{ cron: '2099-01-01T00:00:00' }, 'TAG_INVALID_PROP', /is not a schedule/],
    [{ cron: '0 3 * * *', timezone: 'Europe/Roma' }, 'TAG_INVALID_PROP', /a time zone/],
    [{ timezone: 'Europe/Rome' }, 'TAG_INVALID_PROP', /no effect/],
  ])('%j stops start-up', async (props, code, message) => {
    const error = await startupError(
      <Server>
        <Task name="taken" handler={handler} />
        <Task name="job" handler={handler} {...props} />
      </Server>,
    );
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
  });
});

it('gives singletons by get, and those that a task sees by its name', async () => {
  const app = await startTasks(
    ['a', 'b'].map((name) => (
      <Provider name="shelf" useValue={name}>
        <Task name={`task ${name}`} handler={() => 1} />
      </Provider>
    )),
  );
  expect(app.get('shelf', { at: 'task b' })).toBe('b');
  expect(() => app.get('shelf')).toThrow('TAG_AMBIGUOUS_TOKEN');
});
