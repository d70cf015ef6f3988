import { createReadStream } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { PassThrough, Readable, Stream } from 'node:stream';
import { Body, createPlugin, Get, h, Headers, Interceptor, Middleware } from 'tagliatelle';
import { listen, startApp, until } from '../../support/apps';

const BYTES = 'application/octet-stream';
const JSON_TYPE = 'application/json; charset=utf-8';
const hi = () => new TextEncoder().encode('hi');
const broken = (): never => {
  throw new Error('secret');
};
const webStream = (...chunks) =>
  new ReadableStream({ pull: (to) => (chunks.length ? to.enqueue(chunks.shift()) : to.close()) });
const route = (handler) => <Get path="/" handler={handler} />;
const LateHooks = createPlugin('late', (fastify) => {
  fastify.addHook('preSerialization', async (_request, _reply, payload) => payload);
  fastify.addHook('onSend', async (_request, _reply, payload) => payload);
});

function oldStream(chunk) {
  const stream = new Stream();
  setImmediate(() => (stream.emit('data', chunk), stream.emit('end')));
  return stream;
}

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

function circular() {
  const data = { self: {} };
  return (data.self = data);
}

const WAYS = [
  ['returned', (make) => route(() => make())],
  ['in Body', (make) => route(async () => <Body data={make()} />)],
  [
    'sent from a timer',
    (make) => route(({ reply }) => (setImmediate(() => reply.send(make())), reply)),
  ],
  [
    'through an interceptor',
    (make) =>
      h(
        Interceptor,
        { use: (_props, next) => next() },
        route(() => make()),
      ),
  ],
  [
    "as an interceptor's body",
    (make) =>
      h(
        Interceptor,
        { use: () => ({ status: 200, headers: {}, body: make() }) },
        route(() => 'no'),
      ),
  ],
  ['past async hooks', (make) => <LateHooks>{route(() => make())}</LateHooks>],
] as const;

const GOOD = [
  ['an ArrayBuffer', () => hi().buffer, BYTES, 'hi'],
  ['part of a typed array', () => hi().subarray(1), BYTES, 'i'],
  ['a DataView', () => new DataView(hi().buffer), BYTES, 'hi'],
  ['a Blob', () => new Blob(['hi'], { type: 'text/csv' }), 'text/csv', 'hi'],
  ['a File', () => new File(['hi'], 'a'), BYTES, 'hi'],
  [
    'a generator',
    function* () {
      yield* ['a', '', hi(), hi().buffer];
    },
    undefined,
    'ahihi',
  ],
  [
    'an async generator',
    async function* () {
      yield* ['h', Buffer.from('i')];
    },
    undefined,
    'hi',
  ],
  [
    'an async iterable',
    () => ({
      async *[Symbol.asyncIterator]() {
        yield 'hi';
      },
    }),
    undefined,
    'hi',
  ],
  ['a web stream', () => webStream('a', hi()), undefined, 'ahi'],
  ['an old stream', () => oldStream('hi'), undefined, 'hi'],
  ['a Response', () => new Response('hi', { headers: { 'content-type': 'a/b' } }), 'a/b', 'hi'],
  ['a promise', async () => ({ a: 1 }), JSON_TYPE, '{"a":1}'],
  ['a Map', () => new Map([['a', 1]]), JSON_TYPE, '{"a":1}'],
  ['a Set', () => new Set([1, 2]), JSON_TYPE, '[1,2]'],
  [
    'a page that can be iterated',
    () => ({ a: 1, async *[Symbol.asyncIterator]() {} }),
    JSON_TYPE,
    '{"a":1}',
  ],
  [
    'URLSearchParams',
    () => new URLSearchParams({ a: 'b c' }),
    'application/x-www-form-urlencoded;charset=UTF-8',
    'a=b+c',
  ],
] as const;

const BAD = [
  ['a stream of objects', () => Readable.from([{ id: 1 }])],
  ['an old stream of objects', () => oldStream({})],
  ['a web stream of numbers', () => webStream(1)],
  ['a Response of objects', () => new Response(webStream({}))],
  ['a locked web stream', () => ((stream) => (stream.getReader(), stream))(webStream())],
  [
    'a generator of nulls',
    function* () {
      yield null;
    },
  ],
  [
    'a generator that throws nothing',
    async function* () {
      yield await Promise.reject(undefined);
    },
  ],
  ['a missing file', () => createReadStream(`${__dirname}/missing`)],
  ['a destroyed stream', () => new PassThrough().destroy()],
  ['an Observable', () => ({ pipe() {}, subscribe() {} })],
  [
    'a getter that throws',
    () => ({
      get a() {
        return broken();
      },
    }),
  ],
  [
    'a toJSON that throws text',
    () => ({
      toJSON() {
        throw 'secret';
      },
    }),
  ],
  [
    'a then that throws',
    () => ({
      get then() {
        return broken();
      },
    }),
  ],
  ['an async then that throws', () => ({ then: async () => broken() })],
  [
    'a thenable of itself',
    () => ({
      then(resolve) {
        resolve(this);
      },
    }),
  ],
  ['a rejected promise', async () => broken()],
  ['a revoked proxy', revoked],
  ['circular data', circular],
  ['a WeakMap', () => new WeakMap()],
  ['a Map with objects for keys', () => new Map([[{}, 1]])],
  ['a function', () => broken],
] as const;

describe.each(WAYS)('a body that is %s', (_way, tree) => {
  let make: () => unknown;

  it('is sent as what it is', async () => {
    const app = await startApp(tree(() => make()));
    for (const [what, maker, type, text] of GOOD) {
      make = maker;
      const { statusCode, headers, body } = await app.inject('/');
      expect([what, statusCode, headers['content-type'], body]).toEqual([what, 200, type, text]);
    }
    expect(app.logs).toEqual([]);
  });

  it('is a logged 500 if it cannot be sent', async () => {
    const app = await startApp(tree(() => make()));
    for (const [what, maker] of BAD) {
      make = maker;
      const { statusCode, body } = await app.inject('/');
      const levels = app.logs.splice(0).map(({ level }) => level);
      expect([what, statusCode, body, levels]).toEqual([
        what,
        500,
        '{"error":"Internal Server Error"}',
        [50],
      ]);
    }
  });
});

it('sends FormData with its boundary', async () => {
  const form = new FormData();
  form.set('a', 'b');
  const response = await fetch(await listen(await startApp(route(() => form))));
  expect((await response.formData()).get('a')).toBe('b');
});

it.each([
  ['a bad header', ({ reply }) => (reply.header('a', 'x\ny'), 'hi')],
  ['data under another type', ({ reply }) => (reply.type('text/csv'), { a: 1 })],
  ['a status that is not final', ({ reply }) => (reply.code(102), 'hi')],
  ['JSX given to reply.send', ({ reply }) => reply.send(<Body data="hi" />)],
  [
    'a stream that fails while a component is awaited',
    () => [
      h(() => new Promise((resolve) => setTimeout(resolve, 50)) as never),
      <Body data={createReadStream(`${__dirname}/missing`)} />,
      <Body data={Promise.reject(new Error('secret'))} />,
    ],
  ],
])("gives 500 for %s, past a plugin's async hooks", async (_what, handler) => {
  const app = await startApp(<LateHooks>{route(handler)}</LateHooks>);
  expect((await fetch(await listen(app))).status).toBe(500);
});

it("gives 500 for onError's unsendable 404, past a plugin's async hooks", async () => {
  const onError = () => [<Headers headers={{ 'content-type': 'text/html' }} />, <Body data={{}} />];
  const app = await startApp([<LateHooks />, route(() => 'hi')], { onError });
  expect((await app.inject('/none')).statusCode).toBe(500);
});

it('survives a layer or an onError that gives or throws any of the bad bodies', async () => {
  let make: () => unknown;
  const odd = () => make();
  const thrower = () => {
    throw make();
  };
  const app = await startApp(
    [
      <Middleware use={() => <Body data={make()} />}>
        <Get path="/middleware" handler={broken} />
      </Middleware>,
      <Interceptor use={odd}>
        <Get path="/interceptor" handler={broken} />
      </Interceptor>,
      <Get path="/returns" handler={broken} />,
      <Get path="/throws" handler={broken} />,
    ],
    {
      onError: (_error, { url }) =>
        url === '/returns' ? odd() : url === '/throws' ? thrower() : undefined,
    },
  );
  for (const [what, maker] of BAD) {
    make = maker;
    // A stream or a promise that is thrown is the thrower's to listen to.
    const urls = /file|promise/.test(what) ? [] : ['/throws'];
    for (const url of ['/middleware', '/interceptor', '/returns', ...urls]) {
      const { statusCode, body } = await app.inject(url);
      expect([what, url, statusCode, body]).toEqual([
        what,
        url,
        500,
        '{"error":"Internal Server Error"}',
      ]);
    }
  }
});

const open = (url: string) =>
  new Promise<IncomingMessage>((resolve, reject) => get(url, resolve).on('error', reject));

it.each([
  ['gives an object', (source) => source.write({})],
  ['fails', (source) => source.destroy(new Error('late'))],
])(
  'cuts the response, and logs it, when a stream %s after its first byte',
  async (_what, spoil) => {
    const source = new PassThrough({ objectMode: true });
    source.write('a');
    const app = await startApp(route(() => source));
    const response = await fetch(await listen(app));
    spoil(source);
    await expect(response.text()).rejects.toThrow();
    expect(app.logs).toMatchObject([
      { err: { message: expect.stringMatching(/late|neither bytes/) } },
    ]);
  },
);

it.each(['', 'a'])(
  'goes on serving beside an endless generator of %j, and ends it with its client',
  async (chunk) => {
    let state = 'new';
    function* endless() {
      try {
        for (state = 'running'; ;) yield chunk;
      } finally {
        state = 'closed';
      }
    }
    const url = await listen(
      await startApp([route(endless), <Get path="/other" handler={() => 'ok'} />]),
    );
    const client = get(url, (response) => response.on('error', () => undefined).resume()).on(
      'error',
      () => undefined,
    );
    await until(() => state === 'running');
    expect(await (await fetch(`${url}/other`)).text()).toBe('ok');
    client.destroy();
    await until(() => state === 'closed');
  },
);

it.each([
  ['HEAD', 200],
  ['GET', 204],
  ['GET', 304],
] as const)('does not read an endless stream for %s with %i', async (method, status) => {
  const stream = new Readable({
    read() {
      this.push('a');
    },
  });
  const app = await startApp(route(({ reply }) => (reply.code(status), stream)));
  expect((await fetch(await listen(app), { method })).status).toBe(status);
  await until(() => stream.destroyed);
});

describe('an event stream', () => {
  const events = (data) =>
    route(() => [
      <Headers headers={{ 'content-type': 'text/event-stream' }} />,
      <Body data={data()} />,
    ]);

  it.each([
    ['a stream', () => new PassThrough()],
    ['a web stream', () => new ReadableStream()],
    [
      'a generator',
      async function* () {
        yield await new Promise(() => undefined);
      },
    ],
  ])('sends its headers while %s is idle', async (_what, data) => {
    const response = await open(
      await listen(await startApp(<LateHooks>{events(data)}</LateHooks>)),
    );
    expect(response.headers['content-type']).toBe('text/event-stream');
    response.destroy();
  });

  it('is still a 500 if it fails at once', async () => {
    const app = await startApp(
      events(async function* () {
        yield broken();
      }),
    );
    expect((await fetch(await listen(app))).status).toBe(500);
  });
});

it('cancels a web stream that an interceptor replaces', async () => {
  const cancel = jest.fn();
  const use = async (_props, next) => (await next(), 'other');
  const app = await startApp(
    h(
      Interceptor,
      { use },
      route(() => new Response(new ReadableStream({ cancel }))),
    ),
  );
  expect((await app.inject('/')).body).toBe('other');
  await until(() => cancel.mock.calls.length === 1);
});

it.each([
  ['itself', (memory) => memory],
  ['a view', (memory) => new Uint8Array(memory)],
  ['a Buffer', (memory) => Buffer.from(memory)],
])('sends the bytes of shared memory, given %s', async (_name, wrap) => {
  const memory = new SharedArrayBuffer(2);
  new Uint8Array(memory).set(hi());
  const { body, headers } = await (await startApp(route(() => wrap(memory)))).inject('/');
  expect([body, headers['content-type']]).toEqual(['hi', BYTES]);
});
