import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import Fastify from 'fastify';
import { Get } from 'tagliatelle';
import { listen, startApp, until } from '../../support/apps';

const get = (path, last = true) =>
  `GET ${path} HTTP/1.1\r\nHost: a\r\n${last ? 'Connection: close\r\n' : ''}\r\n`;

/** The bytes that come back, without the date. */
async function exchange(url, text) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write(text);
  return (await buffer(socket)).toString('latin1').replaceAll(/Date: .*\r\n/g, '');
}

const ANSWERS = {
  data: (reply) => reply.send({ name: 'Žofie 🍝' }),
  empty: (reply) => reply.send(''),
  none: (reply) => reply.code(204).send(),
  bytes: (reply) => reply.send(Buffer.from([0, 200, 255])),
  large: (reply) => reply.send('é'.repeat(3_000_000)),
  latin: (reply) => void reply.hijack().raw.end('café', 'latin1'),
  hex: (reply) => void reply.hijack().raw.end('00ff', 'hex'),
  chunked: ({ raw }) => void (raw.write('a'), raw.write(''), raw.end('b')),
  pieces: ({ raw }) => void (raw.setHeader('content-length', 2), raw.write('a'), raw.end('b')),
};

it('sends the bytes that plain Fastify does, one response after another', async () => {
  const app = await startApp(
    <Get path="/:kind" handler={({ params, reply }) => (ANSWERS[params.kind!](reply), reply)} />,
  );
  const plain = Fastify().get('/:kind', ({ params }, reply) => {
    ANSWERS[(params as { kind: string }).kind](reply);
  });
  const kinds = Object.keys(ANSWERS);
  const [url, plainUrl] = [await listen(app), await listen(plain)];
  const alone = kinds.map((kind) => get(`/${kind}`));
  const pipelined = kinds.map((kind) => get(`/${kind}`, kind === kinds.at(-1))).join('');
  try {
    for (const text of [...alone, pipelined]) {
      const expected = await exchange(plainUrl, text);
      expect(expected).toMatch(/^HTTP\/1.1 20[04]/);
      // Not toBe, whose difference of megabytes would take minutes to print.
      expect([text, (await exchange(url, text)) === expected]).toEqual([text, true]);
    }
  } finally {
    await plain.close();
  }
});

it('writes a text response as one chunk, and still tells when it has gone', async () => {
  const finished = jest.fn();
  const app = await startApp(
    <Get path="/" handler={({ reply }) => (reply.raw.on('finish', finished), 'hello')} />,
  );
  let write!: jest.SpyInstance;
  app.server.on('connection', (socket: Socket) => (write = jest.spyOn(socket, '_write')));

  expect(await exchange(await listen(app), get('/'))).toMatch(/\r\n\r\nhello$/);
  expect(write.mock.calls.map(([chunk]) => chunk)).toEqual([
    expect.stringMatching(/^HTTP.*hello$/s),
  ]);
  await until(() => finished.mock.calls.length === 1);
});

it.each([
  ['a', ''],
  ['', 'a'],
  ['', ''],
  ['a', 'b'],
  ['a', '', 'b'],
])('sends all that is written to a corked socket: %j, %j', async (...chunks: string[]) => {
  const written = jest.fn();
  const handler = ({ request, reply }) => {
    const { socket } = request.raw;
    reply.hijack();
    socket.cork();
    for (const chunk of chunks) socket.write(chunk, written);
    socket.end();
  };
  const app = await startApp(<Get path="/" handler={handler} />);

  expect(await exchange(await listen(app), get('/'))).toBe(chunks.join(''));
  expect(written).toHaveBeenCalledTimes(chunks.length);
});

it('serves a connection that is no socket', async () => {
  const app = await startApp(<Get path="/" handler={() => 'hello'} />);
  let received = '';
  const connection = new Duplex({
    read: () => undefined,
    writev(chunks, done) {
      received += chunks.map(({ chunk }) => chunk).join('');
      done();
    },
  });
  app.server.emit('connection', connection);
  connection.push(get('/'));
  await once(connection, 'finish');
  connection.destroy();

  expect(received).toMatch(/\r\n\r\nhello$/);
});
