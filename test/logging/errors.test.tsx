import axios from 'axios';
import { pino, type Logger as Pino } from 'pino';
import { Get, HttpError, Logger, Post, Server } from 'tagliatelle';
import { listen, logSink, startApp, startTree } from '../support/apps';

const SECRET = 's3cret';
const URL_WITH_SECRETS = `http://me:${SECRET}@127.0.0.1/orders?appid=${SECRET}&api_key=${SECRET}`;
const headers = { Authorization: `Bearer ${SECRET}`, 'X-Vendor': SECRET, Accept: 'text/plain' };

const failure = (fields: object, message = 'call failed') =>
  Object.assign(new Error(message), fields);

async function realAxiosError(baseURL: string): Promise<Error> {
  const config = {
    baseURL,
    headers,
    proxy: false as const,
    params: { q: SECRET },
    auth: { username: SECRET, password: SECRET },
  };
  return axios.post(`/orders?api_key=${SECRET}`, { card: SECRET }, config).catch((error) => error);
}

async function upstream(): Promise<string> {
  return listen(
    await startApp(
      <Post path="/orders" handler={() => Promise.reject(new HttpError(404, 'no order'))} />,
    ),
  );
}

async function logger(props: Parameters<typeof Logger>[0] = {}) {
  const { lines, stream } = logSink();
  const app = await startTree(<Server children={<Logger stream={stream} {...props} />} />);
  return { log: app.log as Pino, lines };
}

const CLIENTS: [string, () => Error | Promise<Error>, string][] = [
  ['axios, refused', async () => realAxiosError(await upstream()), 'status code 404'],
  [
    'axios, with no connection',
    async () => {
      const app = await startApp([]);
      const url = await listen(app);
      await app.close();
      return realAxiosError(url);
    },
    'ECONNREFUSED',
  ],
  ['fetch', () => fetch(URL_WITH_SECRETS).catch((error) => error), 'includes credentials'],
  [
    "got's shape",
    () =>
      failure(
        {
          options: {
            url: new URL(URL_WITH_SECRETS),
            method: 'POST',
            headers,
            json: { card: SECRET },
            form: { a: SECRET },
            username: SECRET,
            searchParams: new URLSearchParams({ q: SECRET }),
            context: { a: SECRET },
            https: { key: SECRET },
          },
          response: {
            statusCode: 404,
            headers: { 'set-cookie': [SECRET] },
            url: URL_WITH_SECRETS,
            requestUrl: URL_WITH_SECRETS,
            rawHeaders: ['Set-Cookie', SECRET],
          },
        },
        `Request failed: POST ${URL_WITH_SECRETS}`,
      ),
    'Request failed: POST http://[Redacted]@127.0.0.1/orders?appid=[Redacted]',
  ],
  [
    "undici's shape",
    () =>
      failure({
        statusCode: 502,
        headers: ['set-cookie', SECRET],
        request: {
          origin: 'http://127.0.0.1',
          path: `/orders?k=${SECRET}`,
          method: 'POST',
          headers: `x-vendor: ${SECRET}\r\n`,
          body: Buffer.from(SECRET),
          query: { q: SECRET },
        },
      }),
    'call failed',
  ],
  [
    'a request on the error itself',
    () =>
      failure({
        method: 'POST',
        url: URL_WITH_SECRETS,
        body: SECRET,
        params: { q: SECRET },
        headers,
      }),
    'call failed',
  ],
];

describe.each(CLIENTS)('an error of %s', (_client, make, message) => {
  it('keeps its message and no secret, wherever a line has it', async () => {
    const error = await make();
    const { log, lines } = await logger();
    const loop: Record<string, unknown> = { error };
    loop.self = loop;

    log.error(error);
    log.error({ err: error }, error.message);
    log.error({ error });
    log.error({ results: [{ status: 'rejected', reason: error }] }, 'settled');
    log.error({ loop });
    log.error({ response: { deep: { error } }, request: { error } });
    log.error(new Error('outer', { cause: error }));
    log.error({ error: new AggregateError([new Error('other'), error], 'many') });
    log.error(new Error('outer', { cause: new AggregateError([error]) }));
    log.error(failure({ original: Object.freeze(error) }));
    log.error('failed: %o', error);
    log.error('failed: %s', error as never);
    log.child({ error }).error('bound');

    expect(lines).toHaveLength(13);
    for (const line of lines.map((entry) => JSON.stringify(entry))) {
      expect(line).toContain(message);
      expect(line).not.toContain(SECRET);
      expect(line).not.toContain('"Buffer"');
    }
  });

  it.each<[string, (stream: pino.DestinationStream) => [object, unknown]]>([
    ['a Logger', (stream) => [{}, <Logger stream={stream} />]],
    [
      "pino's own serializer",
      (stream) => [{}, <Logger stream={stream} serializers={{ err: pino.stdSerializers.err }} />],
    ],
    ['options.logger', (stream) => [{ logger: { stream } }, null]],
    ['options.loggerInstance', (stream) => [{ loggerInstance: pino({}, stream) }, null]],
  ])('does so too when a handler throws it, with %s', async (_how, setUp) => {
    const error = await make();
    const { lines, stream } = logSink();
    const [options, tag] = setUp(stream);
    const app = await startTree(
      <Server options={options}>
        {tag as never}
        <Get path="/" handler={({ log }) => (log.warn({ error }), Promise.reject(error))} />
      </Server>,
    );

    await app.inject('/');

    const kept = lines.filter(({ level }) => level >= 40).map((line) => line.err ?? line.error);
    expect(kept.map((described) => described.message.includes(message))).toEqual([true, true]);
    expect(JSON.stringify(lines)).not.toContain(SECRET);
  });
});

it('keeps what says which call failed, and why, and leaves the error as it was', async () => {
  const error = await realAxiosError(await upstream());
  const { log, lines } = await logger();

  log.error({ error });

  expect(lines[0].error).toMatchObject({
    type: 'AxiosError',
    code: 'ERR_BAD_REQUEST',
    stack: expect.stringContaining('status code 404'),
    config: {
      method: 'post',
      url: '/orders?api_key=[Redacted]',
      data: '[Redacted]',
      headers: { Accept: 'text/plain' },
    },
    response: { status: 404, data: { error: 'no order' } },
  });
  expect(Reflect.get(error, 'config').params).toEqual({ q: SECRET });
});

it('keeps a cause that is no error, and survives one that is the error itself', async () => {
  const { log, lines } = await logger();
  const own = new Error('own');
  own.cause = own;

  log.error(new Error('a', { cause: { reason: 'quota', accessToken: SECRET } }));
  log.error(own);

  expect(lines.map(({ err }) => err.cause)).toEqual([
    { reason: 'quota', accessToken: '[Redacted]' },
    '[Repeated]',
  ]);
});

it('leaves a line with no error as it is', async () => {
  const { log, lines } = await logger();
  const fields = { link: '/reset?t=1', note: { message: 'hi' }, at: new Date(0), none: null };

  log.info(fields, 'see /reset?t=1');

  expect(lines).toMatchObject([{ ...fields, at: fields.at.toJSON(), msg: 'see /reset?t=1' }]);
});

it("gives the user's serializers and hook the error itself", async () => {
  const error = new Error('raw');
  const seen: unknown[] = [];
  const { log, lines } = await logger({
    serializers: { error: (given) => given === error },
    hooks: {
      logMethod(args, method) {
        seen.push(args[0]);
        method.apply(this, args);
      },
    },
  });

  log.error({ error, other: error });

  expect(seen).toEqual([{ error, other: error }]);
  expect(lines).toMatchObject([{ error: true, other: { message: 'raw' } }]);
});

it("takes no time over a client's long text in a message", async () => {
  const { log, lines } = await logger();
  for (const unit of ['?', '?a', '://', '://a', '?a=', '?=.', '@'])
    log.error(new Error(unit.repeat(200_000)));
  expect(lines).toHaveLength(7);
});

it('keeps an error that the message has no mark for', async () => {
  const { log, lines } = await logger();
  const [a, b] = [new Error('a'), new Error('b')];
  const write = log.error.bind(log) as (...args: unknown[]) => void;

  write('failed', a);
  write({ id: 1 }, 'failed %d times', 2, a);
  write(a, 'failed', b);
  write('failed: %s', a);

  expect(lines).toMatchObject([
    { msg: 'failed', err: { message: 'a' } },
    { msg: 'failed 2 times', id: 1, err: { message: 'a' } },
    { msg: 'failed', err: { message: 'a' }, errors: [{ message: 'b' }] },
    { msg: 'failed: Error: a' },
  ]);
  expect(lines[3]).not.toHaveProperty('err');
});

it.each([
  ['spread', (error) => ({ ...error })],
  ['config', ({ config }) => ({ config })],
  ['response', ({ response }) => ({ upstream: { response } })],
])("hides the secrets of a failed call's parts: %s", async (_name, pick) => {
  const { log, lines } = await logger();
  log.error(pick(await realAxiosError(await upstream())));
  expect(JSON.stringify(lines)).toContain('application/json');
  expect(JSON.stringify(lines)).not.toContain(SECRET);
});

it("hides secret headers in any letter case, and leaves an app's own config alone", async () => {
  const { log, lines } = await logger();
  const config = { url: '/a?b=c', retries: 3 };
  log.info({ config, sent: { headers: { Authorization: SECRET, 'X-Api-Key': SECRET, Via: 'a' } } });
  expect([lines[0].config, lines[0].sent.headers]).toEqual([
    config,
    { Authorization: '[Redacted]', 'X-Api-Key': '[Redacted]', Via: 'a' },
  ]);
});
