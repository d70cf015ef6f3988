import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Body, createPlugin, Err, Get, h, Headers, Interceptor, Middleware } from 'tagliatelle';
import { Response as Reply } from 'tagliatelle';
import { startApp, until } from '../support/apps';

const badHeader = <Headers headers={{ name: 'a\nb' }} />;
const Download = ({ data }) => <Body data={data} />;

async function expectReleased(stream) {
  await until(() => stream.destroyed);
  // With no listener this throws, as a file that fails to open would crash the process.
  expect(() => stream.emit('error', new Error('ENOENT'))).not.toThrow();
}

describe('a stream that is never sent is closed, and cannot crash the process', () => {
  it.each([
    ['bare', (stream) => stream],
    ['in JSX', (stream) => h(Reply, null, <Body data={stream} />)],
    ['in a component', (stream) => <Download data={stream} />],
  ])('when it comes %s after a time limit', async (_how, wrap) => {
    const stream = new PassThrough();
    const app = await startApp(
      <Interceptor use={(_props, next) => Promise.race([next(), <Err code={504} />])}>
        <Get path="/" handler={() => sleep(10, wrap(stream))} />
      </Interceptor>,
    );
    expect((await app.inject('/')).statusCode).toBe(504);
    await expectReleased(stream);
  });

  it.each([
    ['before it', (stream) => h(Reply, null, badHeader, <Body data={stream} />)],
    ['after it', (stream) => h(Reply, null, <Body data={stream} />, badHeader)],
    ['after its component', (stream) => [h(async () => <Body data={stream} />), badHeader]],
  ])('when a tag %s fails', async (_where, wrap) => {
    const [first, second] = [new PassThrough(), new PassThrough()];
    const app = await startApp([
      <Get path="/handler" handler={() => wrap(first)} />,
      <Middleware use={() => wrap(second)}>
        <Get path="/layer" handler={() => 'ok'} />
      </Middleware>,
    ]);
    for (const url of ['/handler', '/layer']) expect((await app.inject(url)).statusCode).toBe(500);
    await expectReleased(first);
    await expectReleased(second);
  });

  it("when it is a web Response's body, and the handler has sent another", async () => {
    const cancel = jest.fn();
    const handler = ({ reply }) => (reply.send('hi'), new Response(new ReadableStream({ cancel })));
    const app = await startApp(<Get path="/" handler={handler} />);
    expect((await app.inject('/')).body).toBe('hi');
    await until(() => cancel.mock.calls.length === 1);
  });
});

it('still sends a stream that the handler both sends and returns', async () => {
  const stream = new PassThrough();
  const handler = ({ reply }) => (reply.send(stream), setTimeout(() => stream.end('hi')), stream);
  const app = await startApp(<Get path="/" handler={handler} />);
  expect((await app.inject('/')).body).toBe('hi');
});

it('leaves a stream open that is another prop of a component, since it may be shared', async () => {
  const feed = new PassThrough();
  const Events = ({ from }) => <Body data={from.pipe(new PassThrough())} />;
  const app = await startApp(<Get path="/" handler={() => [badHeader, <Events from={feed} />]} />);
  expect((await app.inject('/')).statusCode).toBe(500);
  await app.close();
  expect(feed.destroyed).toBe(false);
  expect(() => feed.emit('error', new Error('ENOENT'))).not.toThrow();
});

it.each([
  ['a handler', (body) => <Get path="/" handler={() => body} />],
  [
    'an interceptor',
    (body) => (
      <Interceptor use={() => ({ status: 200, headers: {}, body })}>
        <Get path="/" handler={() => 'ok'} />
      </Interceptor>
    ),
  ],
])("releases the stream of %s when a plugin's onSend hook fails", async (_whose, tree) => {
  const stream = new PassThrough();
  const Fails = createPlugin('fails', (f) => f.addHook('onSend', async () => JSON.parse('{')));
  const app = await startApp(<Fails>{tree(stream)}</Fails>);
  expect((await app.inject('/')).statusCode).toBe(500);
  await expectReleased(stream);
});
