// If one of these fails after an upgrade, pino has changed what src/logging/pino-internals.ts relies on.
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import { PassThrough } from 'node:stream';
import { pino } from 'pino';
import {
  blockAtMost,
  isFileDestination,
  isMultistream,
  isPino,
  isStandardErrorSerializer,
  isTransport,
  limitRetries,
  replacePart,
  serializersOf,
  wrapWildcardRedactor,
} from '../../src/logging/pino-internals';
import { logSink } from '../support/apps';

it("pino keeps a logger's stream, serializers and formatters under symbols that a child can shadow", () => {
  const [first, second] = [logSink(), logSink()];
  const parent = pino({ base: null, timestamp: false }, first.stream);
  const child = parent.child({});

  replacePart(child, 'stream', () => second.stream);
  replacePart(child, 'serializers', () => ({ a: () => 'serialized' }));
  replacePart(child, 'formatters', (current) => ({
    ...current,
    log: (fields) => ({ ...fields, b: 2 }),
  }));
  child.child({}).info({ a: 1 });
  parent.info({ a: 1 });

  expect([first.lines, second.lines]).toEqual([
    [{ level: 30, a: 1 }],
    [{ level: 30, a: 'serialized', b: 2 }],
  ]);
});

it('pino has one redactor for the fields that only a wildcard matches, which a child inherits', () => {
  const { lines, stream } = logSink();
  const logger = pino({ base: null, timestamp: false, redact: ['a', '*.b'] }, stream);
  wrapWildcardRedactor(logger, (redactor) => (value) => `[${redactor(value)}]`);
  logger.child({}).info({ a: 1, c: { b: 2 } });
  expect(lines).toEqual([{ level: 30, a: '[Redacted]', c: [{ b: '[Redacted]' }] }]);
});

it('pino makes each line in one method, which a child inherits', () => {
  const [logger, write] = [pino({}, logSink().stream), jest.fn()];
  replacePart(logger, 'write', () => write);
  logger.child({}).warn({ a: 1 }, 'b %d', 2);
  expect(write.mock.calls).toEqual([[{ a: 1 }, 'b 2', 40]]);
  expect([logger.child({}), console].map(isPino)).toEqual([true, false]);
});

it("pino shows a child's serializers, and its own for errors has the name we know", () => {
  const child = pino({}, logSink().stream).child({}, { serializers: { a: String } });
  expect(Object.values(serializersOf(child)).map(isStandardErrorSerializer)).toEqual([true, false]);
});

it("pino's kinds of stream can be told apart", async () => {
  const transport = pino.transport({ target: 'pino/file', options: { destination: os.devNull } });
  const file = pino.destination({ dest: os.devNull, sync: true });
  const streams = [file, transport, pino.multistream([]), new PassThrough()];

  const kinds = [isFileDestination, isTransport, isMultistream].map((is) =>
    streams.filter((stream) => is(stream)).map((stream) => streams.indexOf(stream)),
  );

  file.end();
  transport.end();
  await once(transport, 'close');
  expect(kinds).toEqual([[0], [1], [2]]);
});

it('a multistream reads its list through `this`', () => {
  const { lines, stream } = logSink();
  const derived = Object.create(pino.multistream([]), {
    streams: { value: [{ level: 0, stream }] },
  });
  pino({}, derived).info('line');
  expect(lines).toHaveLength(1);
});

it("a file destination's flushSync sleeps in Atomics.wait between tries", () => {
  const file = pino.destination({ dest: os.devNull, sync: true, minLength: 100 });
  file.write('line');
  let tries = 0;
  // It succeeds in the end, so that a change in pino fails this test rather than hanging it.
  const write = jest.spyOn(fs, 'writeSync').mockImplementation(() => {
    if (++tries < 20) throw new Error('full');
    return 4;
  });
  const { wait } = Atomics;

  const isInTime = blockAtMost(10, () => file.flushSync());

  write.mockRestore();
  file.destroy();
  expect([isInTime, Atomics.wait]).toEqual([false, wait]);
});

it('a file destination sleeps for 100 ms between tries', () => {
  const file = pino.destination({ dest: os.devNull, sync: true, minLength: 100 });
  file.write('line');
  const write = jest.spyOn(fs, 'writeSync').mockImplementationOnce(() => JSON.parse('{'));
  const { wait } = Atomics;
  const giveUp = jest.fn();

  limitRetries(99, giveUp);
  file.flushSync();

  Atomics.wait = wait;
  write.mockRestore();
  file.destroy();
  expect(giveUp).toHaveBeenCalledTimes(1);
});

it("a transport's flushSync waits for its worker in Atomics.wait", async () => {
  const transport = pino.transport({ target: 'pino/file', options: { destination: os.devNull } });
  // The worker reads nothing until a logger has sent it its settings.
  transport.write('line\n');

  const isInTime = blockAtMost(0, () => transport.flushSync());

  transport.on('error', () => undefined);
  await (transport as unknown as { worker: { terminate(): Promise<number> } }).worker.terminate();
  expect(isInTime).toBe(false);
});
