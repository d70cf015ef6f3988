import { DB, Get, Interceptor, Logger, Post, Provider, Server } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { logSink } from '../support/apps';
import { compile } from './compile';

const withCode = (code) => expect.objectContaining({ code });

class Users {}

function App() {
  return (
    <Server port={1} bodyLimit={1000}>
      <Logger level="info" />
      <DB name="main" provider={() => 'main'} />
      <Provider name="users" useClass={Users} />
      <Provider name="checks" multi useValue="a" />
      <Provider name="checks" multi useValue="b" />
      <Provider name="cart" scope="request" useFactory={() => []} />
      <Provider name="tier" useValue="free">
        <Get path="/" handler={({ users }) => users instanceof Users} />
      </Provider>
      <Provider name="tier" useValue="paid">
        <Post path="/cart/:id" handler={({ body }) => body} />
      </Provider>
    </Server>
  );
}

test('no port is open until listen(), which picks a free one', async () => {
  const app = await compile(createTestApp(<App />));
  expect((await app.inject('/')).json()).toBe(true);
  expect(app.fastify.server.listening).toBe(false);
  const url = await app.listen();
  expect(await (await fetch(url)).json()).toBe(true);
  expect(await app.listen()).toBe(url);
  await app.close();
  expect(app.fastify.server.listening).toBe(false);
});

test("the second argument beats the Server tag's props", async () => {
  const app = await compile(createTestApp(<App />, { bodyLimit: 5 }));
  const response = await app.inject({
    method: 'POST',
    url: '/cart/1',
    payload: { long: 'enough' },
  });
  expect(response.statusCode).toBe(413);
});

test('logs are quiet, but a Logger with a stream of its own still gets them', async () => {
  const { lines, stream } = logSink();
  const app = await compile(
    createTestApp(
      <Logger>
        <Get path="/quiet" handler={({ log }) => log.isLevelEnabled('error')} />
        <Logger stream={stream}>
          <Get path="/heard" handler={({ log }) => log.info('hello')} />
        </Logger>
      </Logger>,
    ),
  );
  expect((await app.inject('/quiet')).json()).toBe(false);
  await app.inject('/heard');
  expect(lines[0].msg).toBe('hello');
});

describe('get', () => {
  let app;
  beforeEach(async () => void (app = await compile(createTestApp(<App />))));

  test('gives a singleton by any of its tokens, and the whole of a list', () => {
    expect(app.get(Users)).toBeInstanceOf(Users);
    expect(app.get('users')).toBe(app.get(Users));
    expect(['dbs.main', 'dbs', 'checks'].map((token) => app.get(token))).toEqual([
      'main',
      { main: 'main' },
      ['a', 'b'],
    ]);
    expect(app.get('log').child).toBeInstanceOf(Function);
  });

  test('picks among several matches by a route', () => {
    expect(() => app.get('tier')).toThrow(withCode('TAG_AMBIGUOUS_TOKEN'));
    expect(app.get('tier', { at: 'GET /' })).toBe('free');
    expect(app.get('tier', { at: 'POST /cart/:id' })).toBe('paid');
    expect(() => app.get('tier', { at: 'POST /carts/:id' })).toThrow('"POST /cart/:id"?');
  });

  test('passes over a request-scoped value that hides the singleton', async () => {
    const inTransaction = (_props, next) => next({ db: 'transaction' });
    const tree = [
      <DB provider={() => 'pool'} />,
      <Interceptor use={inTransaction} provides={['db']} />,
    ];
    expect((await compile(createTestApp(tree))).get('db')).toBe('pool');
  });

  test('refuses what is missing, request-scoped or closed', async () => {
    expect(() => app.get('usres')).toThrow('Did you mean "users"?');
    expect(() => app.get('cart')).toThrow(withCode('TAG_SCOPE_MISMATCH'));
    await app.close();
    expect(() => app.get('users')).toThrow(withCode('TAG_SCOPE_DISPOSED'));
    await expect(app.inject('/')).rejects.toThrow('closed');
  });
});
