import fs from 'node:fs';
import path from 'node:path';
import { pino } from 'pino';
import {
  Get,
  Logger,
  Post,
  Provider,
  Server,
  type HandlerProps,
  type TagliatelleNode,
} from 'tagliatelle';
import { portOf, rawClient } from '../app/raw-client';
import { listen, logSink, startTree, startupError, until } from '../support/apps';
import { temporaryFolder } from '../support/folders';

function speak({ log }: HandlerProps) {
  log.debug('debug');
  log.info('info');
  log.warn('warn');
}

async function logged(children: TagliatelleNode, props: Parameters<typeof Logger>[0] = {}) {
  const { lines, stream } = logSink();
  const app = await startTree(
    <Server>
      <Logger stream={stream} {...props} />
      {children}
    </Server>,
  );
  return { app, lines };
}

describe('levels', () => {
  it.each([
    ['/outer', ['info', 'warn', 'request completed']],
    ['/loud', ['debug', 'info', 'warn', 'request completed']],
    ['/loud/quiet', ['warn']],
    ['/sibling', []],
  ])('are those of the nearest Logger for %s', async (url, messages) => {
    const { app, lines } = await logged(
      <>
        <Logger level="debug">
          <Get path="/loud" handler={speak} />
          <Logger level="warn">
            <Get path="/loud/quiet" handler={speak} />
          </Logger>
        </Logger>
        <Logger level="silent">
          <Get path="/sibling" handler={speak} />
        </Logger>
        <Get path="/outer" handler={speak} />
      </>,
    );

    await app.inject(url);
    await app.close();

    expect(lines.map(({ msg }) => msg)).toEqual(messages);
  });

  it('must be known', async () => {
    const error = await startupError(<Server children={<Logger level="loud" />} />);
    expect(error.code).toBe('TAG_INVALID_PROP');
  });
});

describe('the request id', () => {
  it("is on all of a request's lines, and on none of a singleton's", async () => {
    const handler = ({ log, request, reply, service }: HandlerProps) => {
      for (const logger of [log, request.log, reply.log, service.log]) logger.info('line');
    };
    const { app, lines } = await logged(
      <Provider name="service" useFactory={(log) => ({ log })} inject={['log']}>
        <Get path="/" handler={handler} />
      </Provider>,
    );

    for (const id of ['req-1', 'req-2']) {
      await app.inject('/');
      await until(() => lines.length === 5);
      expect(lines.splice(0).map(({ reqId }) => reqId)).toEqual([id, id, id, undefined, id]);
    }
  });
});

describe('the line for a request', () => {
  it.each([
    ['GET', '/', 200],
    ['GET', '/missing', 404],
    ['DELETE', '/', 405],
    ['GET', '/%zz', 400],
    ['GET', '/broken', 500],
  ])('is written once for %s %s', async (method, url, statusCode) => {
    const { app, lines } = await logged(
      <>
        <Get path="/" handler={() => 'ok'} />
        <Get path="/broken" handler={() => Promise.reject(new Error('broken'))} />
      </>,
    );

    await (await fetch(`${await listen(app)}${url}`, { method })).text();
    await app.close();

    expect(lines.filter(({ reqId, level }) => reqId && level === 30)).toMatchObject([
      {
        msg: 'request completed',
        req: { method, url, remoteAddress: '127.0.0.1' },
        res: { statusCode },
        responseTime: expect.any(Number),
      },
    ]);
  });

  it.each([
    ['its handler runs', 'GET / HTTP/1.1\r\nHost: test\r\n\r\n'],
    [
      'it sends its body',
      'POST / HTTP/1.1\r\nHost: test\r\nContent-Type: text/plain\r\nContent-Length: 9\r\n\r\nhalf',
    ],
  ])('says so when the client leaves while %s', async (_when, request) => {
    const handler = ({ reply }: HandlerProps) =>
      new Promise((resolve) => reply.raw.once('close', () => setTimeout(resolve, 20, 'late')));
    const { app, lines } = await logged([
      <Get path="/" handler={handler} />,
      <Post path="/" handler={handler} />,
    ]);
    const client = await rawClient(portOf(await listen(app)));

    app.server.once('request', () => client.socket.destroy());
    client.socket.write(request);
    await until(() => lines.some(({ reqId }) => reqId));
    await app.close();

    expect(lines.filter(({ reqId }) => reqId)).toMatchObject([
      { msg: 'request aborted', req: { url: '/', remoteAddress: '127.0.0.1' } },
    ]);
  });
});

describe('redaction', () => {
  const headers = { authorization: 'Bearer s3cret', cookie: 'id=s3cret', 'x-api-key': 's3cret' };

  it.each<[string, (props: HandlerProps) => object]>([
    ['headers', ({ headers }) => ({ headers })],
    ['spread headers', ({ headers }) => headers],
    ['the request and reply', ({ request, reply }) => ({ request, reply })],
    ["Node's request and response", ({ request, reply }) => ({ req: request.raw, res: reply.raw })],
    ['the bare request', ({ request }) => request],
    ['the query', ({ query }) => ({ query })],
    ['a password', () => ({ body: { user: { password: 's3cret' } } })],
    [
      "an HTTP client's error",
      () => ({
        err: Object.assign(new Error('no'), { config: { headers: { Authorization: 's3cret' } } }),
      }),
    ],
  ])('hides the credentials in %s', async (_what, pick) => {
    const handler = (props: HandlerProps) => props.log.info(pick(props), 'picked');
    const { app, lines } = await logged(<Get path="/" handler={handler} />);

    await fetch(`${await listen(app)}/?page=2&access_token=s3cret`, { headers });
    await app.close();

    expect(lines.map(({ msg }) => msg)).toContain('picked');
    expect(lines.at(-1).req.url).toBe('/?page=2&access_token=[Redacted]');
    expect(JSON.stringify(lines)).not.toContain('s3cret');
  });

  it('keeps the rest of an error, even one that refers to itself or cannot be read', async () => {
    const { app, lines } = await logged([]);
    const loop: Record<string, unknown> = { when: new Date(0) };
    loop.self = loop;
    const unreadable = { toJSON: () => JSON.parse('{') };

    app.log.error(
      Object.assign(new Error('outer', { cause: new Error('inner') }), { code: 'E', loop }),
    );
    app.log.error(Object.assign(new Error('odd'), { unreadable }));

    expect(lines.map(({ err }) => err)).toMatchObject([
      { message: 'outer: inner', code: 'E', loop: { when: '1970-01-01T00:00:00.000Z' } },
      { message: 'odd', stack: expect.stringContaining('logger.test') },
    ]);
  });

  it("adds the user's paths to ours", async () => {
    const { app, lines } = await logged([], { redact: { paths: ['card'], censor: '*' } });
    app.log.info({ card: 1, password: 2, name: 3 });
    expect(lines).toMatchObject([{ card: '*', password: '*', name: 3 }]);
  });
});

it("takes pino's options, which a nested Logger inherits", async () => {
  const { app, lines } = await logged(
    <Logger level="warn" name="inner">
      <Get path="/" handler={speak} />
    </Logger>,
    {
      messageKey: 'text',
      base: {},
      timestamp: false,
      formatters: { level: (level) => ({ level }) },
    },
  );

  await app.inject('/');

  expect(lines).toEqual([{ level: 'warn', name: 'inner', reqId: 'req-1', text: 'warn' }]);
});

describe('closing', () => {
  let folder: string;
  beforeEach(() => (folder = temporaryFolder()));
  afterEach(() => fs.rmSync(folder, { recursive: true }));

  it.each<[string, (file: string) => object]>([
    [
      'a transport',
      (destination) => ({ transport: { target: 'pino/file', options: { destination } } }),
    ],
    [
      'a buffering destination',
      (dest) => ({ stream: pino.destination({ dest, minLength: 4096, sync: false }) }),
    ],
    [
      'an asynchronous destination',
      (dest) => ({ stream: pino.destination({ dest, sync: false }) }),
    ],
    ['a file stream', (file) => ({ stream: fs.createWriteStream(file) })],
  ])("flushes %s, down to a disposer's last line", async (_kind, propsFor) => {
    const file = path.join(folder, 'log');
    const app = await startTree(
      <Server>
        <Logger {...propsFor(file)} />
        <Provider name="db" useValue={{}} dispose={() => app.log.info('last')} />
      </Server>,
    );
    for (let line = 0; line < 500; line++) app.log.info('line');

    await app.close();

    const lines = fs.readFileSync(file, 'utf8').trim().split('\n');
    expect(lines).toHaveLength(501);
    expect(lines.at(-1)).toContain('"last"');
  });

  it('does not wait for ever on a stream that never flushes', async () => {
    const stream = { write: jest.fn(), flush: jest.fn() };
    const { app } = await logged([], { stream });
    await app.close();
    expect(stream.flush).toHaveBeenCalledTimes(1);
  });
});
