import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import {
  Augment,
  Body,
  createPlugin,
  Err,
  Get,
  Halt,
  HttpError,
  Middleware,
  Post,
} from 'tagliatelle';
import { Provider, Redirect, Response as Reply, Status } from 'tagliatelle';
import { startApp } from '../support/apps';

const SlowSend = createPlugin('slow-send', (fastify) =>
  fastify.addHook('onSend', async () => void (await sleep(5))),
);

const variants = (use) => ({
  sync: use,
  async: async (...args) => use(...args),
  late: async (...args) => (await sleep(1), use(...args)),
});

/** Runs `use` sync, async and beneath an async onSend hook. All must behave alike. */
async function outcomesOf(use) {
  const outcomes = [];
  for (const variant of Object.values(variants(use))) {
    for (const hook of [null, <SlowSend />]) {
      const beneath = jest.fn();
      const app = await startApp([
        hook,
        <Middleware use={variant} name="guard">
          <Middleware use={beneath}>
            <Get path="/" handler={({ user }) => (beneath(), { user })} />
          </Middleware>
        </Middleware>,
      ]);
      const { statusCode: status, body } = await app.inject('/');
      await app.close();
      outcomes.push({
        status,
        body,
        ran: beneath.mock.calls.length > 0,
        logs: app.logs.map((l) => l.msg),
      });
    }
  }
  expect(outcomes).toEqual(outcomes.map(() => outcomes[0]));
  return outcomes[0];
}

const Refusal = async () => <Err code={401} message="no" />;
const Nothing = () => null;

it.each([
  ['nothing', () => undefined, '{}'],
  ['reply, unsent', (_props, _request, reply) => reply.header('x-a', '1'), '{}'],
  ['an object', () => ({ user: 'ada' }), '{"user":"ada"}'],
  [
    'an object with no prototype',
    () => Object.assign(Object.create(null), { user: 1 }),
    '{"user":1}',
  ],
  ['Augment', () => <Augment user="ada" />, '{"user":"ada"}'],
  [
    'a component that augments',
    () => ({ ...(<></>), type: async () => <Augment user={2} /> }),
    '{"user":2}',
  ],
])('continues on %s', async (_what, use, body) => {
  expect(await outcomesOf(use)).toEqual({ status: 200, body, ran: true, logs: [] });
});

it.each([
  ['false', () => false, 403, '{"error":"Forbidden"}'],
  ['Halt', () => <Halt />, 403, '{"error":"Forbidden"}'],
  ['Halt with props', () => <Halt code={402} message="Pay" />, 402, '{"error":"Pay"}'],
  ['Err', () => <Err code={401} message="no" />, 401, '{"error":"no"}'],
  [
    'a Response',
    () => (
      <Reply>
        <Status code={401} />
      </Reply>
    ),
    401,
    '',
  ],
  [
    'a successful Response',
    () => (
      <Reply>
        <Body data="cached" />
      </Reply>
    ),
    200,
    'cached',
  ],
  ['an empty Response', () => <Reply />, 204, ''],
  ['a bare Status', () => <Status code={401} />, 401, ''],
  ['a list of tags', () => [<Status code={401} />, <Body data="no" />], 401, 'no'],
  [
    'Augment beside a response',
    () => (
      <>
        <Augment user="x" />
        <Status code={401} />
      </>
    ),
    401,
    '',
  ],
  ['an async component', () => <Refusal />, 401, '{"error":"no"}'],
  ['Redirect', () => <Redirect to="/login" />, 302, ''],
  ['a web Response', () => new Response('no', { status: 401 }), 401, 'no'],
  ['a thrown HttpError', () => Promise.reject(new HttpError(401)), 401, '{"error":"Unauthorized"}'],
  ['a returned HttpError', () => new HttpError(401), 401, '{"error":"Unauthorized"}'],
  ['reply, sent', ({ reply }) => reply.code(401).send('no'), 401, 'no'],
  ['nothing, having sent', ({ reply }) => void reply.code(401).send('no'), 401, 'no'],
  ['props, having sent', ({ reply }) => (reply.code(401).send('no'), { user: 1 }), 401, 'no'],
  [
    'Augment, from a component that has sent',
    ({ reply }) => {
      const Check = () => (reply.code(401).send('no'), (<Augment user="x" />));
      return <Check />;
    },
    401,
    'no',
  ],
  [
    'having sent a stream',
    ({ reply }) => void reply.code(401).send(Readable.from(['no'])),
    401,
    'no',
  ],
  [
    'having sent an error',
    ({ reply }) => void reply.send(new HttpError(401)),
    401,
    '{"error":"Unauthorized"}',
  ],
  ['having redirected', ({ reply }) => void reply.redirect('/login'), 302, ''],
  [
    'having called not-found',
    ({ reply }) => void reply.callNotFound(),
    404,
    '{"error":"Not Found"}',
  ],
  [
    'having ended the raw response',
    ({ reply }) => void reply.raw.writeHead(401).end('no'),
    401,
    'no',
  ],
  [
    'having begun the raw response',
    ({ reply }) => void setTimeout(() => reply.raw.end('no'), 5, reply.raw.writeHead(401)),
    401,
    'no',
  ],
  [
    'having hijacked',
    ({ reply }) => void setTimeout(() => reply.raw.end('no'), 5, reply.hijack()),
    200,
    'no',
  ],
])('halts on %s', async (_what, use, status, body) => {
  expect(await outcomesOf(use)).toEqual({ status, body, ran: false, logs: [] });
});

it.each([
  ['null', () => null],
  ['true', () => true],
  ['0', () => 0],
  ['a string', () => 'ada'],
  ['an empty string', () => ''],
  ['an array', () => []],
  ['an instance', () => new (class User {})()],
  ['a function', () => () => undefined],
  ['a Buffer', () => Buffer.from('x')],
  ['JSX that renders nothing', () => <Nothing />],
  ['an empty fragment', () => <></>],
  ['a tag of the tree', () => <Get path="/" handler={Nothing} />],
  ['an Error', () => new Error('secret')],
  ['a rejection with nothing', () => Promise.reject()],
  ['a status that is none', () => <Status code={Number('x')} />],
])('fails closed on %s, and logs why', async (_what, use) => {
  const body = '{"error":"Internal Server Error"}';
  expect(await outcomesOf(use)).toEqual({
    status: 500,
    body,
    ran: false,
    logs: [expect.any(String)],
  });
});

it('sees the parsed body, and answers before validation', async () => {
  const app = await startApp(
    <Middleware use={({ body }) => (body.key === 'right' ? undefined : <Halt code={401} />)}>
      <Post
        path="/"
        schema={{ body: { type: 'object', required: ['text'] } }}
        handler={() => 'ok'}
      />
    </Middleware>,
  );
  const post = async (payload) =>
    (await app.inject({ method: 'POST', url: '/', payload })).statusCode;
  expect([
    await post({}),
    await post({ key: 'right' }),
    await post({ key: 'right', text: '' }),
  ]).toEqual([401, 400, 200]);
});

describe('props', () => {
  it('show a layer what is above it, and never what is below', async () => {
    let outer;
    const app = await startApp(
      <Provider name="a" useValue="outer">
        <Middleware use={(props) => ((outer = props), { added: 1 })}>
          <Provider name="a" useValue="inner">
            <Middleware use={() => ({ b: 2 })}>
              <Get
                path="/"
                handler={({ a, b }) => [a, b, outer.a, 'b' in outer, 'added' in outer]}
              />
            </Middleware>
          </Provider>
        </Middleware>
      </Provider>,
    );
    expect((await app.inject('/')).json()).toEqual(['inner', 2, 'outer', false, false]);
  });

  it('can be spread, and printed without making anything', async () => {
    const make = jest.fn(() => 'made');
    const app = await startApp(
      <Provider name="lazy" useFactory={make} scope="request">
        <Middleware use={() => ({ user: 'ada' })}>
          <Get path="/print" handler={(props) => inspect(props)} />
          <Get
            path="/rest"
            handler={({ request: _, ...rest }) => [Object.keys(rest).sort(), rest.lazy]}
          />
        </Middleware>
      </Provider>,
    );
    expect((await app.inject('/print')).body).toMatch(/^Props \{ params, .*lazy, user \}$/);
    expect(make).not.toHaveBeenCalled();
    const names = [
      'body',
      'container',
      'headers',
      'lazy',
      'log',
      'params',
      'query',
      'reply',
      'user',
    ];
    expect((await app.inject('/rest')).json()).toEqual([names, 'made']);
  });

  it('keep request, reply and container, and take nothing from __proto__ and its kin', async () => {
    const result =
      '{"request":1,"reply":1,"container":1,"query":"new","__proto__":{"admin":1},"constructor":{"prototype":{"admin":1}}}';
    const handler = (props) => ({
      kept: [
        props.request.url,
        typeof props.reply.send,
        typeof props.container.resolve,
        props.query,
      ],
      admin: [props.admin, { ...props }.admin, Object.assign({}, props).admin, {}['admin']].filter(
        Boolean,
      ),
    });
    const app = await startApp(
      <Middleware use={() => JSON.parse(result)}>
        <Get path="/" handler={handler} />
      </Middleware>,
    );
    expect((await app.inject('/')).json()).toEqual({
      kept: ['/', 'function', 'function', 'new'],
      admin: [],
    });
  });

  it('are copied from a result, so a reused object cannot leak between requests', async () => {
    const shared = { user: '' };
    const app = await startApp(
      <Middleware use={({ query }) => Object.assign(shared, { user: query.user })}>
        <Get path="/" handler={async (props) => (await sleep(10), props.user)} />
      </Middleware>,
    );
    const answers = await Promise.all([app.inject('/?user=ada'), app.inject('/?user=bob')]);
    expect(answers.map(({ body }) => body)).toEqual(['ada', 'bob']);
  });

  it('refuse to be assigned to', async () => {
    const app = await startApp(
      <Middleware use={(props) => void (props.user = 'ada')}>
        <Get path="/" handler={() => 'ok'} />
      </Middleware>,
    );
    expect((await app.inject('/')).statusCode).toBe(500);
    expect(app.logs[0].msg).toContain('return it from a middleware');
  });
});
