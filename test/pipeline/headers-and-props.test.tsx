import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import { Body, createPlugin, Get, Headers, HttpError, Interceptor, Logger } from 'tagliatelle';
import { Middleware, Provider, Response as Answer } from 'tagliatelle';
import { logSink, startApp, until } from '../support/apps';
import { gate } from '../support/workers';

const Plugin = createPlugin<{ setUp }>('plugin', (fastify, { setUp }) => setUp(fastify));

/** What an interceptor gets from `next()` when the handler is `handler`. */
async function intercepted(handler) {
  let seen;
  const use = async (_props, next) => ((seen = await next()), 'done');
  const app = await startApp(
    <Interceptor use={use}>
      <Get path="/" handler={handler} />
    </Interceptor>,
  );
  await app.inject('/');
  return seen;
}

describe('headers', () => {
  it('of a web Response lose all that describes its connection', async () => {
    const names = ['connection', 'keep-alive', 'proxy-connection', 'te', 'trailer'];
    const headers = [...names, 'transfer-encoding', 'upgrade', 'x-kept'].map((name) => [name, 'a']);
    const seen = await intercepted(() => new Response(null, { headers }));
    expect(seen.headers).toEqual({ 'x-kept': 'a' });
  });

  const twice = (name, first, second) => () => (
    <Answer>
      <Headers headers={{ [name]: first }} />
      <Headers headers={{ [name]: second }} />
    </Answer>
  );

  it.each(['access-control-expose-headers', 'accept-ch'])(
    'add up in %s, each name once',
    async (name) => {
      expect((await intercepted(twice(name, 'A, b', 'a, c'))).headers).toEqual({
        [name]: 'A, b, c',
      });
    },
  );

  it.each(['clear-site-data', 'proxy-authenticate', 'server-timing', 'www-authenticate'])(
    'add up in %s',
    async (name) => {
      expect((await intercepted(twice(name, 'a', 'b'))).headers).toEqual({ [name]: 'a, b' });
    },
  );

  it('hold cookies as a list, even one, and leave out what is undefined', async () => {
    const seen = await intercepted(() => (
      <Headers headers={{ 'Set-Cookie': 'a=1', gone: undefined }} />
    ));
    expect(seen.headers).toEqual({ 'set-cookie': ['a=1'] });
  });

  it('cannot give their holder another prototype', async () => {
    const headers = new Map([['__proto__', ['a']]]) as never;
    const use = async (_props, next) => ({
      ...(await next()),
      headers: JSON.parse('{"__proto__":["a"]}'),
    });
    expect((await intercepted(() => <Headers headers={headers} />)).headers).toEqual({});
    const app = await startApp(
      <Interceptor use={use}>
        <Get path="/" handler={() => 'ok'} />
      </Interceptor>,
    );
    expect((await app.inject('/')).headers).not.toHaveProperty('0');
  });
});

describe('props', () => {
  it('are a plain object, which has no symbol', async () => {
    const handler = (props) => [
      Object.getPrototypeOf(props) === Object.prototype,
      Object.getOwnPropertyDescriptor(props, Symbol.iterator) ?? 'none',
    ];
    expect((await intercepted(handler)).body).toEqual([true, 'none']);
  });

  it('of an interceptor do not list what it or a layer beneath has added', async () => {
    const use = async (props, next) => {
      await next({ own: 1 });
      return Object.keys(props).filter((name) => ['above', 'own', 'beneath'].includes(name));
    };
    const app = await startApp(
      <Middleware use={() => ({ above: 1 })}>
        <Interceptor use={use}>
          <Middleware use={() => ({ beneath: 1 })}>
            <Get path="/" handler={() => 1} />
          </Middleware>
        </Interceptor>
      </Middleware>,
    );
    expect((await app.inject('/')).json()).toEqual(['above']);
  });

  it('make no provider that nobody reads, beside one that is awaited', async () => {
    const made = [];
    const app = await startApp(
      <Provider name="lazy" scope="request" useFactory={() => made.push('lazy')}>
        <Provider name="awaited" scope="request" useFactory={async () => made.push('awaited')}>
          <Middleware use={() => {}}>
            <Get path="/" handler={() => 'ok'} />
          </Middleware>
        </Provider>
      </Provider>,
    );
    await app.inject('/');
    expect(made).toEqual(['awaited']);
  });

  it('give a handler and a provider at its place the very same log', async () => {
    const app = await startApp(
      <Provider name="audit" scope="request" inject={['log']} useFactory={(log) => ({ log })}>
        <Get
          path="/"
          handler={({ log, audit, request }) => [log === audit.log, request.log.bindings()]}
        />
      </Provider>,
    );
    expect((await app.inject('/')).json()[0]).toBe(true);
  });
});

describe('a middleware', () => {
  const behind = (use, handler: (props) => unknown = () => 'handled') =>
    startApp(
      <Middleware use={use}>
        <Get path="/" handler={handler} />
      </Middleware>,
    );

  it('fails the request when it rejects', async () => {
    const app = await behind(() => Promise.reject(new HttpError(409)));
    expect((await app.inject('/')).statusCode).toBe(409);
  });

  it('fails the request with an error that it returns', async () => {
    const app = await behind(() => new HttpError(409));
    expect((await app.inject('/')).statusCode).toBe(409);
  });

  it('that has answered by itself is not judged by what it returns', async () => {
    const app = await behind(({ reply }) => (reply.code(401).send('no'), 'not a verdict'));
    expect([(await app.inject('/')).statusCode, app.logs]).toEqual([401, []]);
  });

  it('adds the props of a plain object', async () => {
    const app = await behind(
      () => ({ user: 'ada' }),
      ({ user }) => user,
    );
    expect((await app.inject('/')).body).toBe('ada');
  });

  it('that awaits an unsent reply goes on', async () => {
    const app = await behind(async ({ reply }) => void (await reply.header('a', 'b')));
    expect((await app.inject('/')).body).toBe('handled');
  });
});

it('calls no handler once the time is up while a provider opens', async () => {
  const [opening, handler] = [gate(), jest.fn()];
  const app = await startApp(
    <Provider name="conn" scope="request" useFactory={async () => opening.passed}>
      <Get path="/" timeout={1} handler={handler} />
    </Provider>,
  );
  expect((await app.inject('/')).statusCode).toBe(503);
  opening.open();
  await app.close();
  expect(handler).not.toHaveBeenCalled();
});

it("runs a plugin's hook between the layers above it and those beneath", async () => {
  const trail = [];
  const mark = (name) => async () => void trail.push(name);
  const app = await startApp(
    <Middleware use={mark('above')}>
      <Plugin setUp={(fastify) => fastify.addHook('preHandler', mark('hook'))}>
        <Middleware use={mark('beneath')}>
          <Get path="/" handler={mark('handler')} />
        </Middleware>
      </Plugin>
    </Middleware>,
  );
  await app.inject('/');
  expect(trail).toEqual(['above', 'hook', 'beneath', 'handler']);
});

it('answers null as JSON', async () => {
  expect((await intercepted(() => null)).body).toBeNull();
});

describe('a stream that is never sent', () => {
  it("is destroyed if it was an interceptor's, and one above drops it", async () => {
    const body = new PassThrough();
    const app = await startApp(
      <Interceptor use={async (_props, next) => (await next(), 'other')}>
        <Interceptor use={() => ({ status: 200, headers: {}, body })}>
          <Get path="/" handler={() => 1} />
        </Interceptor>
      </Interceptor>,
    );
    expect((await app.inject('/')).body).toBe('other');
    await until(() => body.destroyed);
  });

  it.each([
    ['its body', (stream) => <Body data={stream} />],
    ['a prop of a component', (stream) => <Feed source={stream} />],
  ])('may fail as %s while an earlier component is awaited', async (_what, tag) => {
    const stream = new PassThrough();
    const Slow = async () => (
      await null,
      EventEmitter.prototype.emit.call(stream, 'error', new Error('early')),
      null
    );
    const app = await startApp(
      <Get path="/" handler={() => [<Slow />, tag(stream), <Body data="ok" />]} />,
    );
    expect((await app.inject('/')).body).toBe('ok');
  });
});

function Feed(_props: { source: unknown }) {
  return null;
}

it('logs through the nearest Logger, with the fields of the request', async () => {
  const { lines, stream } = logSink();
  const app = await startApp(
    <Logger stream={stream} level="warn">
      <Get
        path="/"
        handler={({ log, request }) => (request.log.setBindings({ a: 1 }), log.warn('hi'))}
      />
    </Logger>,
  );
  await app.inject('/');
  expect(lines).toMatchObject([{ msg: 'hi', a: 1 }]);
});
