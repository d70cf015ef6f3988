import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import multipart from '@fastify/multipart';
import fastifyRawBody from 'fastify-raw-body';
import { Body, createPlugin, Get, Group, Interceptor, Middleware } from 'tagliatelle';
import { Post, Provider, Server } from 'tagliatelle';
import { listen, startApp, startupError, until } from '../../support/apps';

const Plugin = createPlugin<{ setUp }>('plugin', (fastify, { setUp }) => setUp(fastify));
const text = (url, size) => ({
  method: 'POST' as const,
  url,
  payload: 'x'.repeat(size),
  headers: { 'content-type': 'text/plain' },
});
const length = ({ body }) => ({ length: body.length });
const gate = () => {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open: () => open() });
};

describe('bodyLimit', () => {
  it('is the nearest, both above and below the limit of Server', async () => {
    const app = await startApp(
      <>
        <Post path="/server" handler={length} />
        <Group bodyLimit={10}>
          <Post path="/group" handler={length} />
          <Post path="/own" bodyLimit={200} handler={length} />
          <Plugin setUp={(fastify) => fastify.post('/plugin', length)} />
          <Plugin setUp={(fastify) => fastify.post('/plugins-own', { bodyLimit: 20 }, length)} />
        </Group>
      </>,
      { bodyLimit: 100 },
    );
    const limits = { '/server': 100, '/group': 10, '/own': 200, '/plugin': 10, '/plugins-own': 20 };
    for (const [url, limit] of Object.entries(limits)) {
      expect((await app.inject(text(url, limit))).json()).toEqual({ length: limit });
      expect([url, (await app.inject(text(url, limit + 1))).statusCode]).toEqual([url, 413]);
    }
  });

  it('bounds a compressed body once it is inflated', async () => {
    const app = await startApp(<Post path="/" bodyLimit={100} handler={length} />);
    const send = (size) =>
      app.inject({
        ...text('/', 0),
        payload: gzipSync('x'.repeat(size)),
        headers: { 'content-type': 'text/plain', 'content-encoding': 'gzip' },
      });
    expect([(await send(100)).statusCode, (await send(101)).statusCode]).toEqual([200, 413]);
  });
});

describe('config', () => {
  const shown = ({ request }) => {
    const { a, b, c } = request.routeOptions.config;
    return { a, b, c };
  };

  it('is merged key by key, for the routes of plugins too', async () => {
    const route = (fastify) =>
      fastify.get('/plugin', { config: { c: 'plugin' } }, (request) => shown({ request }));
    const app = await startApp(
      <>
        <Group config={{ a: 'outer', b: { outer: true } }}>
          <Group config={{ a: undefined, b: { inner: true }, c: 'inner' }}>
            <Get path="/route" config={{ c: 'route' }} handler={shown} />
            <Plugin setUp={route} />
          </Group>
        </Group>
        <Get path="/beside" handler={shown} />
      </>,
    );
    const above = { a: 'outer', b: { inner: true } };
    expect((await app.inject('/route')).json()).toEqual({ ...above, c: 'route' });
    expect((await app.inject('/plugin')).json()).toEqual({ ...above, c: 'plugin' });
    expect((await app.inject('/beside')).json()).toEqual({});
  });

  it('reaches fastify-raw-body', async () => {
    const RawBody = createPlugin('raw-body', fastifyRawBody);
    const raw = ({ request }) => ({ raw: request.rawBody });
    const app = await startApp(
      <RawBody global={false} runFirst>
        <Post path="/on" config={{ rawBody: true }} handler={raw} />
        <Post path="/off" handler={raw} />
      </RawBody>,
    );
    expect((await app.inject(text('/on', 2))).json()).toEqual({ raw: 'xx' });
    expect((await app.inject(text('/off', 2))).json()).toEqual({});
  });

  it('warns of a rateLimit that no plugin can read', async () => {
    const route = <Get path="/" config={{ rateLimit: { max: 1 } }} handler={() => 1} />;
    expect((await startApp(route)).logs).toMatchObject([
      { msg: expect.stringMatching(/config.rateLimit.*<RateLimiter>/s) },
    ]);
    expect((await startApp(<Plugin setUp={() => {}}>{route}</Plugin>)).logs).toEqual([]);
  });
});

describe('rawBody', () => {
  const hex = ({ rawBody, body }) => ({ hex: rawBody?.toString('hex'), body });
  const post = (payload, headers, url = '/') => ({
    method: 'POST' as const,
    url,
    payload,
    headers,
  });
  const json = { 'content-type': 'application/json' };

  it('lets a guard above the route check a signature over the exact bytes', async () => {
    const sign = (bytes) => createHmac('sha256', 'key').update(bytes).digest('hex');
    const signed = ({ rawBody, headers }) => (sign(rawBody) === headers.sig ? undefined : false);
    const app = await startApp(
      <Middleware use={signed}>
        <Post path="/" rawBody handler={({ body }) => body} />
      </Middleware>,
    );
    const payload = '{ "é" :  1.0 }';
    const send = (body) => app.inject(post(body, { ...json, sig: sign(payload) }));
    expect((await send(payload)).json()).toEqual({ é: 1 });
    expect((await send('{"é":1}')).statusCode).toBe(403);
  });

  it.each([
    ['Latin-1 text', Buffer.from([0xe9]), { 'content-type': 'text/plain; charset=latin1' }, 'é'],
    [
      'a form',
      Buffer.from('a=%31'),
      { 'content-type': 'application/x-www-form-urlencoded' },
      { a: '1' },
    ],
    ['gzip', gzipSync('[1]'), { ...json, 'content-encoding': 'gzip' }, [1]],
    [
      'a type that has no parser',
      Buffer.from([0, 255]),
      { 'content-type': 'application/xml' },
      undefined,
    ],
    ['an empty body', Buffer.alloc(0), json, undefined],
    ['no body', Buffer.alloc(0), {}, undefined],
  ])('holds %s as it was sent', async (_name, bytes, headers, body) => {
    const app = await startApp(<Post path="/" rawBody handler={hex} />);
    const url = await listen(app);
    const response = await fetch(url, { method: 'POST', body: bytes, headers });
    expect(await response.json()).toEqual({ hex: bytes.toString('hex'), body });
  });

  it('joins the chunks of a long body', async () => {
    const app = await startApp(<Post path="/" rawBody handler={({ rawBody }) => rawBody} />);
    const body = JSON.stringify(Array.from({ length: 100_000 }, (_, index) => index));
    const response = await fetch(await listen(app), { method: 'POST', body, headers: json });
    expect(await response.text()).toBe(body);
  });

  it('is only there where it is on, yields to a provider, and stays out of a spread', async () => {
    const app = await startApp(
      <Group rawBody>
        <Post path="/off" rawBody={false} handler={hex} />
        <Post path="/keys" handler={(props) => Object.keys(props)} />
        <Provider name="rawBody" useValue="mine">
          <Post path="/mine" handler={({ rawBody }) => rawBody} />
        </Provider>
      </Group>,
    );
    expect((await app.inject(post('1', json, '/off'))).json()).toEqual({ body: 1 });
    expect((await app.inject(post('1', { 'content-type': 'a/b' }, '/off'))).statusCode).toBe(415);
    expect((await app.inject(post('1', json, '/keys'))).json()).not.toContain('rawBody');
    expect((await app.inject(post('1', json, '/mine'))).body).toBe('mine');
  });

  it('never passes a body that is still unread for the whole', async () => {
    const Multipart = createPlugin('multipart', multipart);
    const app = await startApp(
      <Multipart>
        <Post path="/" rawBody handler={hex} />
      </Multipart>,
    );
    const body = new FormData();
    body.set('a', '1');
    expect((await fetch(await listen(app), { method: 'POST', body })).status).toBe(500);
    expect(app.logs[0].err.message).toMatch(/"rawBody" was read before the whole body/);
  });
});

describe('timeout', () => {
  const transaction = (events) => async (_props, next) => {
    try {
      const response = await next();
      events.push('commit');
      return response;
    } catch (error) {
      events.push(`rollback ${error.status}`);
      throw error;
    }
  };

  it.each([
    ['a value', (late) => async () => (await late, 'done')],
    ['a body that is still pending', (late) => () => <Body data={late.then(() => 'done')} />],
    [
      'by itself',
      (late) =>
        async ({ reply }) => (await late, reply.send('done')),
    ],
  ])('answers 503 at once, and rolls back when the handler gives %s', async (_name, make) => {
    const [events, late] = [[], gate()];
    const app = await startApp(
      <Provider
        name="conn"
        scope="request"
        eager
        useFactory={() => 1}
        dispose={() => events.push('disposed')}
      >
        <Interceptor use={transaction(events)}>
          <Get path="/" timeout={20} handler={make(late)} />
        </Interceptor>
      </Provider>,
    );
    const response = await app.inject('/');
    expect([response.statusCode, response.json()]).toEqual([503, { error: 'Service Unavailable' }]);
    await sleep(20);
    expect(events).toEqual([]);
    late.open();
    await until(() => events.length === 2);
    expect(events).toEqual(['rollback 503', 'disposed']);
  });

  it('rolls back even if onError makes a success of it', async () => {
    const [events, late] = [[], gate()];
    const app = await startApp(
      <Interceptor use={transaction(events)}>
        <Get path="/" timeout={20} handler={() => late} />
      </Interceptor>,
      { onError: () => new Response('later', { status: 202 }) },
    );
    expect((await app.inject('/')).statusCode).toBe(202);
    late.open();
    await until(() => events.length > 0);
    expect(events).toEqual(['rollback 503']);
  });

  it('sends the 503 even if the handler answers by itself while onError is at work', async () => {
    const [late, sent] = [gate(), gate()];
    const handler = async ({ reply }) => (await late, reply.code(201).send('done'), sent.open());
    const onError = async () => void (late.open(), await sent);
    const app = await startApp(<Get path="/" timeout={20} handler={handler} />, { onError });
    const response = await app.inject('/');
    expect([response.statusCode, response.json()]).toEqual([503, { error: 'Service Unavailable' }]);
  });

  it('aborts the signal, and logs the time-out alone', async () => {
    let stopped;
    const handler = ({ signal }) => sleep(60_000, 1, { signal }).finally(() => (stopped = true));
    const app = await startApp(<Get path="/" timeout={20} handler={handler} />);
    expect((await app.inject('/')).statusCode).toBe(503);
    await until(() => stopped);
    await app.close();
    expect(app.logs).toHaveLength(1);
    expect(JSON.stringify(app.logs[0])).toMatch(/timeout of 20 ms/);
  });

  it('counts a guard above the tag, and the handler then never runs', async () => {
    const [late, handler] = [gate(), jest.fn()];
    const app = await startApp(
      <Middleware use={async () => void (await late)}>
        <Get path="/" timeout={20} handler={handler} />
      </Middleware>,
    );
    expect((await app.inject('/')).statusCode).toBe(503);
    late.open();
    await app.close();
    expect(handler).not.toHaveBeenCalled();
  });

  it("covers a plugin's route, and a handler that only means to answer", async () => {
    const [events, late] = [[], gate()];
    const app = await startApp(
      <Group timeout={20}>
        <Get path="/claims" handler={({ reply }) => reply} />
        <Interceptor use={transaction(events)}>
          <Plugin setUp={(fastify) => fastify.get('/plugin', async () => (await late, 'done'))} />
        </Interceptor>
      </Group>,
    );
    expect((await app.inject('/claims')).statusCode).toBe(503);
    expect((await app.inject('/plugin')).statusCode).toBe(503);
    expect(events).toEqual([]);
    late.open();
    await until(() => events.length > 0);
    expect(events).toEqual(['rollback 503']);
  });

  it('leaves alone a response in time, a stream that has begun, and a route that lifts it', async () => {
    const stream = new PassThrough();
    const app = await startApp(
      <Group timeout={30}>
        <Get
          path="/quick"
          timeout={60_000}
          handler={({ signal }) => ({ aborted: signal.aborted })}
        />
        <Get
          path="/stream"
          handler={() => (stream.write('a'), sleep(90).then(() => stream.end('b')), stream)}
        />
        <Get path="/lifted" timeout={0} handler={() => sleep(90, 'done')} />
      </Group>,
    );
    expect((await app.inject('/quick')).json()).toEqual({ aborted: false });
    expect((await app.inject('/stream')).body).toBe('ab');
    expect((await app.inject('/lifted')).body).toBe('done');
    expect(app.logs).toEqual([]);
  });
});

describe('signal', () => {
  it('does not abort when the body has been read, nor when the response is sent', async () => {
    let kept;
    const handler = async ({ signal }) => (await sleep(30), (kept = signal), signal.aborted);
    const app = await startApp(<Post path="/" handler={handler} />);
    const response = await fetch(await listen(app), { method: 'POST', body: 'text' });
    expect(await response.json()).toBe(false);
    await app.close();
    expect(kept.aborted).toBe(false);
  });

  it('aborts when the client leaves, for a provider too, and logs no error', async () => {
    const events = [];
    const work = (signal) => () =>
      sleep(60_000, 1, { signal }).finally(() => events.push('stopped'));
    const app = await startApp(
      <Provider name="work" scope="request" inject={['signal']} useFactory={work}>
        <Get path="/" handler={({ work }) => (events.push('begun'), work())} />
      </Provider>,
    );
    const request = http.get(await listen(app)).on('error', () => {});
    await until(() => events.length === 1);
    request.destroy();
    await until(() => events.length === 2);
    await app.close();
    expect(app.logs).toEqual([]);
  });

  it('has aborted already if it is first read after the client has left', async () => {
    const seen = [];
    const handler = async (props) => {
      seen.push('begun');
      await once(props.reply.raw, 'close');
      seen.push(props.signal.aborted);
    };
    const app = await startApp(<Get path="/" handler={handler} />);
    const request = http.get(await listen(app)).on('error', () => {});
    await until(() => seen.length === 1);
    request.destroy();
    await until(() => seen.length === 2);
    expect(seen[1]).toBe(true);
  });
});

it.each([
  [{ bodyLimit: 0 }, /"bodyLimit"/],
  [{ timeout: '5s' }, /milliseconds/],
  [{ timeout: 2 ** 31 }, /2147483647/],
  [{ rawBody: 'yes' }, /true or false/],
  [{ config: [] }, /an object/],
])('refuses %j', async (props: object, message) => {
  const tags = [<Get path="/" handler={() => 1} {...props} />, <Group {...props} />];
  const { faults } = await startupError(<Server>{tags}</Server>);
  expect(faults.map((fault) => fault.message)).toEqual(
    tags.map(() => expect.stringMatching(message)),
  );
});
