import { Readable } from 'node:stream';
import * as zlib from 'node:zlib';
import { Augment, Body, Get, h, Headers, Interceptor, Middleware, Server } from 'tagliatelle';
import { Response as Reply, Status, Task } from 'tagliatelle';
import { startApp } from '../support/apps';
import { linesOf, rejectionOf } from '../support/faults';
import { gate, settle, startTasks } from '../support/workers';

/** The response that a handler's result comes to, as an interceptor sees it. */
async function responseTo(handler) {
  let response;
  const app = await startTasks(
    <Interceptor use={async (_props, next) => ((response = await next()), 'seen')}>
      <Task name="job" handler={handler} />
    </Interceptor>,
  );
  await app.run('job');
  return response;
}

const Broken = () => JSON.parse('');

describe('a result that is no response', () => {
  it.each([
    [
      <Augment user="ada" />,
      '<Augment> adds props for what is beneath a middleware, and is not a response.',
    ],
    [Symbol('a'), expect.stringMatching(/^A response's body is .+\.$/)],
    [() => 1, expect.stringMatching(/^A response's body is .*function.*\.$/)],
    [<Body data={<Status code={200} />} />, "A response's body is JSX. <Body> takes data."],
    [<Reply>hi</Reply>, 'A response holds a string outside <Body data={…} />.'],
    [<Reply>{7}</Reply>, 'A response holds 7 outside <Body data={…} />.'],
    [h('p' as never), '<p> is not a response tag. For HTML, return a string or a <View>.'],
    [<Server />, "<Server> belongs in the server's tree, not in a response."],
  ])('says what is wrong: %#', async (result, summary) => {
    const [first, fix] = linesOf(await rejectionOf(responseTo(() => result)));
    expect([...first.split(/(?<=^\w+): /), fix]).toEqual([
      'TAG_INVALID_RESULT',
      summary,
      'Return data, or <Response> around <Status>, <Headers> and <Body>.',
    ]);
  });

  it.each([(error) => error, (error) => <Reply>{error}</Reply>])(
    'but an error fails with that error: %s',
    async (wrap) => {
      const error = new Error('No');
      expect(await rejectionOf(responseTo(() => wrap(error)))).toBe(error);
    },
  );

  it.each([199, 600, 200.5])('such as the status %d gives the range', async (code) => {
    await expect(responseTo(() => <Status code={code} />)).rejects.toThrow(
      `A status must be from 200 to 599, but it is ${code}.`,
    );
  });
});

it('takes 599 as a status', async () => {
  expect((await rejectionOf(responseTo(() => <Status code={599} />))).status).toBe(599);
});

it('skips what is blank in markup, and renders the rest in order, awaited or not', async () => {
  const Late = async ({ link }) => <Headers headers={{ link }} />;
  const blanks = [undefined, null, true, false, ' \n'];
  const markup = [false, <Late link="a" />, blanks, <Late link="b" />, <Body data="hi" />];
  expect(await responseTo(() => markup)).toEqual({
    status: 200,
    headers: { link: 'a, b' },
    body: 'hi',
  });
});

it.each([
  ['Status', () => <Status code={200} />],
  ['Headers', () => <Headers headers={{}} />],
  ['Body', () => <Body data="hi" />],
])('halts for a middleware that gives <Augment> with <%s>', async (_, Part) => {
  const Late = async () => <Part />;
  const handler = jest.fn();
  const app = await startApp(
    <Middleware use={() => [<Augment user="ada" />, <Late />]}>
      <Get path="/" handler={handler} />
    </Middleware>,
  );
  await app.inject('/');
  await settle();
  expect([handler.mock.calls, app.logs]).toEqual([[], []]);
});

describe('a thenable', () => {
  const nested = (depth) => (depth ? { then: (resolve) => resolve(nested(depth - 1)) } : 'end');

  it('is followed through 100 others, and no further', async () => {
    expect((await responseTo(() => nested(100))).body).toBe('end');
    await expect(responseTo(() => nested(101))).rejects.toThrow(
      'A thenable keeps resolving to another thenable.',
    );
  });

  it('counts only for its first answer', async () => {
    const second = { then: jest.fn() };
    const twice = { then: (resolve) => (resolve('first'), resolve(second)) };
    expect([(await responseTo(() => twice)).body, second.then.mock.calls]).toEqual(['first', []]);
  });

  it('fails if its async then does', async () => {
    const then = async () => Promise.reject(new Error('No'));
    await expect(responseTo(() => ({ then }))).rejects.toThrow('No');
  });
});

describe('a header that is set twice', () => {
  const twice = async (name, ...values) =>
    (await responseTo(() => values.map((value) => <Headers headers={{ [name]: value }} />)))
      .headers[name];

  it.each(['vary', 'access-control-expose-headers', 'accept-ch'])(
    'such as %s has each name once, whatever its case',
    async (name) => expect(await twice(name, 'A, b', 'c, a')).toBe('A, b, c'),
  );

  it.each([
    'clear-site-data',
    'link',
    'proxy-authenticate',
    'server-timing',
    'via',
    'www-authenticate',
  ])('such as %s adds up', async (name) => {
    expect(await twice(name, 'a, b', 'c, a')).toBe('a, b, c, a');
  });

  it.each([
    ['allow', 'GET', 'POST', 'POST'],
    ['allow', 'GET', null, 'GET'],
    ['allow', 'GET', undefined, 'GET'],
    ['set-cookie', 'a=1', ['a=1', 'b=2'], ['a=1', 'a=1', 'b=2']],
    ['vary', 'a', '*', '*'],
    ['accept-ch', 'a', '*', 'a, *'],
    ['via', 'a, b', 'c, a, b, d', 'c, a, b, d'],
    ['via', 'c, a, b, d', 'a, b', 'c, a, b, d'],
    ['via', 'a, b', 'c, a, d', 'a, b, c, a, d'],
    ['via', ['a', 'b'], ' ,c, , ', 'a, b, c'],
    ['via', 'a', '', 'a'],
    ['via', '', '', ''],
    ['link', '<ab,cd>', 'e', '<ab,cd>, e'],
    ['via', 'r="ab,cd"', 'e', 'r="ab,cd", e'],
    ['via', 'r="a\\",b\\\\",c', 'e', 'r="a\\",b\\\\", c, e'],
  ])('such as %s: %j and %j is %j', async (name, first, second, expected) => {
    expect(await twice(name, first, second)).toEqual(expected);
  });

  it('is never the prototype', async () => {
    const headers = new Map([['__proto__', ['x']]]);
    const later = <Headers headers={{ link: 'a' }} />;
    expect((await responseTo(() => [<Headers headers={headers} />, later])).headers).toEqual({
      link: 'a',
    });
  });
});

describe('a web Response', () => {
  const ENCODED = ['content-length', 'content-digest', 'repr-digest', 'digest', 'content-md5'];
  const HOP = ['keep-alive', 'proxy-connection', 'te', 'trailer', 'transfer-encoding', 'upgrade'];
  const each = (names) => Object.fromEntries(names.map((name) => [name, '1']));

  /** What fetch() gives differs from what `new Response` does by its type. */
  async function namesKept(type, headers) {
    const response = Object.defineProperty(new Response(null, { headers }), 'type', {
      value: type,
    });
    return Object.keys((await responseTo(() => response)).headers).sort();
  }

  it.each([
    ['default', ['x-a', 'x-b', 'x-c']],
    ['basic', ['x-c']],
  ])("of the type %s loses its connection's headers", async (type, kept) => {
    const headers = { ...each([...HOP, 'x-a', 'x-b', 'x-c']), connection: 'X-A, x-b' };
    expect(await namesKept(type, headers)).toEqual(kept);
  });

  it.each(['gzip', 'x-gzip', 'deflate', 'BR', 'gzip, br'])(
    'that fetch has decoded from %s loses what described the encoded bytes',
    async (coding) => {
      expect(await namesKept('basic', { ...each(ENCODED), 'content-encoding': coding })).toEqual(
        [],
      );
    },
  );

  it.each([
    ['default', { 'content-encoding': 'gzip' }],
    ['basic', { 'content-encoding': 'gzip, unknown' }],
    ['basic', {}],
  ])('of the type %s with %j keeps them', async (type, coding) => {
    const headers = { ...each(ENCODED), ...coding };
    expect(await namesKept(type, headers)).toEqual(Object.keys(headers).sort());
  });

  it.each([
    ['6.21.0', true],
    ['7.10.0', true],
    ['7.11.0', !('createZstdDecompress' in zlib)],
  ])('in zstd, from undici %s, is still encoded: %p', async (value, isEncoded) => {
    const actual = Object.getOwnPropertyDescriptor(process.versions, 'undici')!;
    Object.defineProperty(process.versions, 'undici', { ...actual, value });
    try {
      expect((await namesKept('basic', { 'content-encoding': 'zstd' })).length > 0).toBe(isEncoded);
    } finally {
      Object.defineProperty(process.versions, 'undici', actual);
    }
  });

  it('that has been read says so', async () => {
    const response = new Response('hi');
    await response.text();
    await expect(responseTo(() => response)).rejects.toThrow(
      "This Response's body has been read. Make a new Response for each request.",
    );
  });
});

describe('markup that fails', () => {
  const Borrower = (_props) => null;
  const failWith = (...rest) => rejectionOf(responseTo(() => [<Broken />, ...rest]));

  it('closes the streams that it would have sent, and not one that a component borrows', async () => {
    const [sent, borrowed, cancel] = [Readable.from([]), Readable.from([]), jest.fn()];
    await failWith(
      <Reply>{[[<Body data={sent} />]]}</Reply>,
      new Response(new ReadableStream({ cancel })),
      <Borrower feed={borrowed} size={1} />,
      Promise.reject(new Error('Unheard')),
    );
    expect([sent.destroyed, cancel.mock.calls.length, borrowed.destroyed]).toEqual([
      true,
      1,
      false,
    ]);
    expect(() => borrowed.emit('error', new Error('Late'))).not.toThrow();
  });

  it('while a component is awaited does so in its turn, and crashes nothing before', async () => {
    const [waiting, stream, reached] = [gate(), new Readable({ read() {} }), gate()];
    const Slow = () => (reached.open(), waiting.passed);
    const failing = rejectionOf(
      responseTo(() => [<Slow />, [<Body data={stream} />], [Promise.reject(new Error('Later'))]]),
    );
    await reached.passed;
    await settle();
    expect(() => stream.emit('error', new Error('Early'))).not.toThrow();
    waiting.open();
    expect([(await failing).message, stream.destroyed]).toEqual(['Later', true]);
  });
});
