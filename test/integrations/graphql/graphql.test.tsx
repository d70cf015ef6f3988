import type { FastifyInstance } from 'fastify';
import { GraphQLError } from 'graphql';
import mercurius from 'mercurius';
import {
  currentProps,
  Get,
  Group,
  Halt,
  HttpError,
  Middleware,
  Provider,
  RequestContext,
  Server,
  type HandlerProps,
} from 'tagliatelle';
import { GraphQL, type GraphQLContext } from 'tagliatelle/graphql';
import { Swagger } from 'tagliatelle/swagger';
import { WS } from 'tagliatelle/websocket';
import { listen, startApp, startupError, until } from '../../support/apps';
import { openSocket } from '../websocket/client';

const schema = 'type Query { a: String, b: String, n: Int, must: String! }';
const requireUser = ({ headers }: HandlerProps) => {
  if (!headers['x-user']) throw new HttpError(401);
  return { user: headers['x-user'] };
};
const headers = { 'x-user': 'ada' };

const ask = (app: FastifyInstance, query: string, url = '/graphql') =>
  app.inject({ method: 'POST', url, headers, payload: { query } });

describe('the context', () => {
  test('has singletons, request-scoped services and what middleware added, made on demand', async () => {
    const [unused, dispose] = [jest.fn(), jest.fn()];
    let made = 0;
    const app = await startApp(
      <Provider name="motto" useValue="hi">
        <Middleware use={requireUser} provides={['user']}>
          <Provider
            name="cart"
            scope="request"
            inject={['user']}
            useFactory={(user: string) => `${user}${++made}`}
            dispose={dispose}
          >
            <Provider name="unused" scope="request" useFactory={unused}>
              <GraphQL
                schema={schema}
                context={() => Promise.resolve({ own: '!' })}
                resolvers={{
                  Query: {
                    a: (_parent, _args, { motto, cart, own }) => `${motto} ${cart}${own}`,
                    b: (_parent, _args, { container }) => container.resolve('cart'),
                  },
                }}
              />
            </Provider>
          </Provider>
        </Middleware>
      </Provider>,
    );
    expect((await ask(app, '{ a b }')).json()).toEqual({ data: { a: 'hi ada1!', b: 'ada1' } });
    expect((await app.inject({ url: '/graphql?query={b}', headers })).json().data.b).toBe('ada2');
    await until(() => dispose.mock.calls.length === 2);
    expect(unused).not.toHaveBeenCalled();
  });

  test('has what currentProps() has', async () => {
    const app = await startApp(
      <RequestContext>
        <Middleware use={requireUser}>
          <GraphQL schema={schema} resolvers={{ Query: { a: () => currentProps().user } }} />
        </Middleware>
      </RequestContext>,
    );
    expect((await ask(app, '{ a }')).json()).toEqual({ data: { a: 'ada' } });
  });

  test('reaches loaders and each operation of a batch', async () => {
    const app = await startApp(
      <Middleware use={requireUser}>
        <GraphQL
          allowBatchedQueries
          schema="type Query { dogs: [Dog] } type Dog { owner: String }"
          resolvers={{ Query: { dogs: () => [{ id: 1 }, { id: 2 }] } }}
          loaders={{ Dog: { owner: (dogs, { user }) => Promise.resolve(dogs.map(() => user)) } }}
        />
      </Middleware>,
    );
    const payload = Array(2).fill({ query: '{ dogs { owner } }' });
    const response = await app.inject({ method: 'POST', url: '/graphql', headers, payload });
    expect(response.json()).toEqual(
      Array(2).fill({ data: { dogs: Array(2).fill({ owner: 'ada' }) } }),
    );
  });
});

test.each([
  requireUser,
  ({ headers }: HandlerProps) => (headers['x-user'] ? {} : <Halt code={401} />),
])(
  'a guard covers queries, GraphiQL and subscriptions, and its refusal is the usual one',
  async (use) => {
    const context = jest.fn(() => ({}));
    const app = await startApp(
      <Middleware use={use}>
        <GraphQL schema={schema} graphiql subscription context={context} />
      </Middleware>,
    );
    const pages = ['/graphql?query={a}', '/graphiql', '/graphiql/main.js', '/graphiql/config.js'];
    for (const request of [
      ...pages,
      { method: 'POST', url: '/graphql', payload: { query: '{a}' } } as const,
    ]) {
      const response = await app.inject(request);
      expect([response.statusCode, response.json()]).toEqual([401, { error: 'Unauthorized' }]);
    }
    await expect(
      openSocket(`${await listen(app)}/graphql`, {}, 'graphql-transport-ws'),
    ).rejects.toThrow('401');
    expect(context).not.toHaveBeenCalled();
    for (const url of pages) expect((await app.inject({ url, headers })).statusCode).toBe(200);
  },
);

test('two tags and two apps keep their own schemas, and their siblings are untouched', async () => {
  const resolvers = { Query: { pet: () => ({}) }, Dog: { isTypeOf: () => true } };
  const tree = [
    <GraphQL schema={schema} resolvers={{ Query: { a: () => 'outer' } }} graphiql />,
    <Group prefix="/v2">
      <GraphQL
        path="q"
        schema="type Query { pet: Pet } union Pet = Dog type Dog { a: Int }"
        resolvers={resolvers}
        graphiql
      />
    </Group>,
    <Get path="/plain" handler={() => Promise.reject(new GraphQLError('secret'))} />,
    <Swagger />,
  ];
  for (const app of [await startApp(tree), await startApp(tree)]) {
    expect((await ask(app, '{ a }')).json().data).toEqual({ a: 'outer' });
    expect((await ask(app, '{ pet { __typename } }', '/v2/q')).json().data.pet.__typename).toBe(
      'Dog',
    );
    expect((await app.inject('/v2/graphiql/config.js')).body).toContain("'/v2/q'");
    expect((await app.inject('/plain')).json()).toEqual({ error: 'Internal Server Error' });
    expect(Object.keys(app.swagger().paths!)).toEqual(['/plain']);
  }
});

describe('errors', () => {
  const throwing = (error: unknown) => () => {
    throw error;
  };

  describe.each([0, 1])('with jit=%i', (jit) => {
    test.each([
      [
        'an error',
        'a',
        throwing(Object.assign(new Error('secret'), { extensions: { a: 'secret' } })),
      ],
      ['a list of errors', 'a', throwing(new AggregateError([new Error('secret')], 'secret'))],
      ['a string', 'a', throwing('secret')],
      ['a returned error', 'must', () => new Error('secret')],
      ['a value of the wrong type', 'n', () => ({ password: 'secret' })],
    ])('%s from a resolver is logged, and not shown', async (_name, field, resolver) => {
      const app = await startApp(
        <GraphQL jit={jit} schema={schema} resolvers={{ Query: { [field]: resolver } }} />,
      );
      for (let round = 0; round < 3; round++) {
        const response = await ask(app, `{ ${field} }`);
        expect(response.body).not.toContain('secret');
        expect(response.json().errors).toMatchObject([
          { message: 'Internal Server Error', path: [field] },
        ]);
      }
      const logged = {
        level: 50,
        reqId: expect.any(String),
        err: { message: expect.stringContaining('secret') },
      };
      expect(app.logs).toMatchObject([logged, logged, logged]);
    });
  });

  test.each([
    [new HttpError(404, 'Gone', ['why']), { status: 404, details: ['why'] }],
    [new GraphQLError('Gone', { extensions: { code: 'G' } }), { code: 'G' }],
    [new mercurius.ErrorWithProps('Gone', { code: 'M' }), { code: 'M' }],
  ])(
    'one that is meant for the client is shown, beside the other data',
    async (error, extensions) => {
      const app = await startApp(
        <GraphQL schema={schema} resolvers={{ Query: { a: throwing(error), b: () => 'b' } }} />,
      );
      expect((await ask(app, '{ a b }')).json()).toMatchObject({
        data: { a: null, b: 'b' },
        errors: [{ message: 'Gone', extensions }],
      });
      expect(app.logs).toEqual([]);
    },
  );

  test.each([
    ['{ nope }', 'Cannot query field "nope"'],
    ['{', 'Syntax Error'],
    ['', 'Unknown query'],
  ])('the faulty query "%s" is explained with 400', async (query, message) => {
    const app = await startApp(<GraphQL schema={schema} />);
    const response = await ask(app, query);
    expect([response.statusCode, app.logs]).toEqual([400, []]);
    expect(response.json().errors[0].message).toContain(message);
  });

  test('a context function that fails reveals nothing', async () => {
    const app = await startApp(<GraphQL schema={schema} context={throwing(new Error('secret'))} />);
    const response = await ask(app, '{ a }');
    expect([response.statusCode, response.json()]).toEqual([
      500,
      { error: 'Internal Server Error' },
    ]);
    expect(app.logs).toMatchObject([{ err: { message: 'secret' } }]);
  });

  test('errorFormatter and errorHandler have their say', async () => {
    const app = await startApp(
      <GraphQL
        schema={schema}
        resolvers={{ Query: { a: throwing(new RangeError('secret')) } }}
        errorHandler={(_error, _request, reply) => void reply.code(418).send('handled')}
        errorFormatter={({ errors }) => ({
          statusCode: 200,
          response: {
            errors: errors.map((e) => ({
              message: `${e.message}: ${(e.originalError?.cause as Error).name}`,
            })),
          },
        })}
      />,
    );
    expect((await ask(app, '{ a }')).json().errors).toEqual([
      { message: 'Internal Server Error: RangeError' },
    ]);
    expect((await ask(app, '{')).body).toBe('handled');
  });
});

describe('over a socket', () => {
  const resolvers = {
    Query: { me: (_parent: unknown, _args: unknown, { session }: GraphQLContext) => session },
    Mutation: {
      say: (_parent: unknown, payload: object, { pubsub }: GraphQLContext) =>
        void pubsub.publish({ topic: 'said', payload }),
    },
    Subscription: {
      said: {
        subscribe: async (
          _parent: unknown,
          _args: unknown,
          { pubsub, subscribed }: GraphQLContext,
        ) => {
          const events = await pubsub.subscribe('said');
          subscribed();
          return events;
        },
        resolve: ({ text }: { text: string }, _args: unknown, { session }: GraphQLContext) =>
          `${session} hears ${text}`,
      },
      failsToStart: { subscribe: () => Promise.reject(new Error('secret')) },
      failsLater: {
        async *subscribe() {
          yield await Promise.reject(new Error('secret'));
        },
      },
      failsToResolve: {
        async *subscribe() {
          yield await Promise.resolve(1);
        },
        resolve: () => Promise.reject(new Error('secret')),
      },
    },
  };

  async function start(query: string) {
    const [unused, dispose, subscribed] = [jest.fn(), jest.fn(), jest.fn()];
    const app = await startApp(
      <Middleware use={requireUser} provides={['user']}>
        <Provider
          name="session"
          scope="request"
          inject={['user']}
          useFactory={String}
          dispose={dispose}
        >
          <Provider name="unused" scope="request" useFactory={unused}>
            <WS path="/other" />
            <GraphQL
              subscription={{ fullWsTransport: true, context: () => ({ subscribed }) }}
              resolvers={resolvers}
              schema={`type Query { me: String } type Mutation { say(text: String): String }
                type Subscription { said: String, failsToStart: Int, failsLater: Int, failsToResolve: Int }`}
            />
          </Provider>
        </Provider>
      </Middleware>,
    );
    const client = await openSocket(
      `${await listen(app)}/graphql`,
      { headers },
      'graphql-transport-ws',
    );
    client.socket.send('{"type":"connection_init"}');
    await client.next();
    client.socket.send(JSON.stringify({ id: '1', type: 'subscribe', payload: { query } }));
    return { app, unused, dispose, subscribed, ...client };
  }

  test('a subscription has the props until the app closes it with 1001', async () => {
    const { app, next, closed, unused, dispose, subscribed } = await start('subscription { said }');
    await until(() => subscribed.mock.calls.length > 0);
    await ask(app, 'mutation { say(text: "hi") }');
    expect(JSON.parse(await next()).payload).toEqual({ data: { said: 'ada hears hi' } });
    expect(dispose).not.toHaveBeenCalled();
    await app.close();
    expect([await closed, dispose.mock.calls.length, app.logs]).toEqual([1001, 1, []]);
    expect(unused).not.toHaveBeenCalled();
  });

  test('a query has the props', async () => {
    const { next } = await start('{ me }');
    expect(JSON.parse(await next()).payload).toEqual({ data: { me: 'ada' } });
  });

  test.each(['failsToStart', 'failsLater', 'failsToResolve'])(
    'a subscription that %s reveals nothing',
    async (field) => {
      const { app, next } = await start(`subscription { ${field} }`);
      const message = await next();
      expect(message).toContain('Internal Server Error');
      expect(message).not.toContain('secret');
      expect(app.logs[0]).toMatchObject({ err: { message: 'secret' } });
    },
  );
});

test.each([
  ['TAG_INVALID_SCHEMA', <GraphQL schema="type Query { a: Missing }" />],
  ['TAG_INVALID_PROP', <GraphQL schema={undefined as never} />],
  ['TAG_PLUGIN_FAILED', <GraphQL schema={schema} resolvers={{ Query: { nope: () => 1 } }} />],
])('a mistake is %s at start-up', async (code, tag) => {
  expect((await startupError(<Server>{tag}</Server>)).code).toBe(code);
});
