import { PassThrough, Writable } from 'node:stream';
import { pino, type DestinationStream } from 'pino';
import { Get, Logger, Server } from 'tagliatelle';
import { logSink, startTree, until } from '../support/apps';

let notices: string[];
beforeEach(() => {
  notices = [];
  // With the stream's `write` replaced, the notice goes through the console.
  jest.spyOn(process.stderr, 'write').mockReturnValue(true);
  jest.spyOn(console, 'error').mockImplementation((text) => notices.push(text));
});
afterEach(() => jest.restoreAllMocks());

const loggingTo = (stream: DestinationStream) =>
  startTree(
    <Server>
      <Logger stream={stream} />
      <Get path="/" handler={({ log }) => (log.fatal('line'), 'served')} />
    </Server>,
  );

const fail = (): never => {
  throw new Error('broken');
};

it.each<[string, () => DestinationStream, string]>([
  ['throws', () => ({ write: fail }), 'broken'],
  ['rejects', () => ({ write: async () => fail() }), 'broken'],
  ['cannot flush', () => ({ write: () => undefined, flush: fail, flushSync: fail }), 'broken'],
  [
    'emits an error',
    () => new Writable({ write: (_line, _encoding, done) => done(new Error('broken')) }),
    'broken',
  ],
  ['has ended', () => new PassThrough().end(), 'write after end'],
  ['is destroyed', () => new PassThrough().destroy(), 'it has closed'],
])('a stream that %s costs only its lines, and that is said once', async (_what, make, reason) => {
  const app = await loggingTo(make());

  for (let round = 0; round < 3; round++) expect((await app.inject('/')).body).toBe('served');
  await app.close();

  expect(notices).toEqual([`tagliatelle: log lines for a stream are being dropped: ${reason}`]);
});

it('a stream gets lines again once it has caught up', async () => {
  const messages: string[] = [];
  const stream = new Writable({
    write(line, _encoding, done) {
      messages.push(JSON.parse(String(line)).msg);
      done();
    },
  });
  const app = await loggingTo(stream);
  const padding = 'x'.repeat(1024 * 1024);

  stream.cork();
  for (let line = 0; line < 15; line++) app.log.info({ padding }, 'kept');
  expect(notices).toEqual([]);
  app.log.info({ padding }, 'kept');
  app.log.info('dropped');
  stream.uncork();
  await until(() => stream.writableLength === 0);
  app.log.info('again');

  expect(messages).toEqual([...Array(16).fill('kept'), 'again']);
  expect(notices).toHaveLength(1);
});

it('one broken stream of a multistream costs the others nothing', async () => {
  const [all, errors] = [logSink(), logSink()];
  const app = await loggingTo(
    pino.multistream([
      { stream: { write: fail } },
      { stream: all.stream },
      { stream: errors.stream, level: 'error' },
    ]),
  );

  await app.inject('/');
  await app.close();

  expect([all, errors].map(({ lines }) => lines.map(({ msg }) => msg))).toEqual([
    ['line', 'request completed'],
    ['line'],
  ]);
  expect(notices).toHaveLength(1);
});

it("a stream that asks for pino's metadata gets it", async () => {
  const seen: unknown[] = [];
  const stream = {
    [Symbol.for('pino.metadata')]: true,
    write: () => void seen.push(Reflect.get(stream, 'lastLevel'), Reflect.get(stream, 'lastMsg')),
  };

  (await loggingTo(stream)).log.warn('line');

  expect(seen).toEqual([40, 'line']);
});
