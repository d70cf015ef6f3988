import { Augment, Cors, createElement, createPlugin, DB, Delete, Fragment, Get } from 'tagliatelle';
import { Group, h, Halt, HttpError, Interceptor, Logger, Middleware, Patch } from 'tagliatelle';
import { Post, Provider, Providers, Put, RateLimiter, Redirect, Routes, Server } from 'tagliatelle';
import type { HandlerProps, InterceptedResponse, Next, PluginHandler } from 'tagliatelle';
import type { PublicError, RouteConfig, TagliatelleElement } from 'tagliatelle';
import { Cart, disposed, GREETING, Notes, requireUser, type Rows } from './services.js';

const greet: PluginHandler<{ path: string }> = (fastify, { path }, config: RouteConfig) => {
  fastify.get(path, async () => `${config.get(GREETING)} from ${config.prefix}`);
};
const Greeter = createPlugin('greeter', greet);

async function wrap(_props: HandlerProps, next: Next): Promise<InterceptedResponse> {
  const response = await next({ input: 2 });
  return { ...response, body: { data: response.body } };
}

const onError = (_error: Error, _request: unknown, { status }: PublicError) =>
  status === 418 ? { brewing: false } : undefined;

const COUNT = { type: 'object', properties: { count: { type: 'integer' } } };
const ownNames = ({ signal, input, task, rawBody }: HandlerProps) => [signal, input, task, rawBody];
const refuse = () => Promise.reject(new HttpError(418));

export const App = (): TagliatelleElement => (
  <Server port={0} host="127.0.0.1" root={__dirname} bodyLimit={1024} onError={onError}>
    <Logger level="silent" />
    <Cors origin="https://app.test" credentials />
    <DB
      name="main"
      provider={async (): Promise<Rows> => new Map()}
      dispose={() => disposed.push('db')}
    />
    <Providers
      list={[
        { name: 'notes', useClass: Notes },
        { name: 'alias', useExisting: 'notes' },
        { token: GREETING, useFactory: () => 'Hello' },
        { name: 'checks', useValue: 'a', multi: true },
      ]}
    />
    <Routes dir="./routes" prefix="/api" />
    <Get path="/keys" handler={(props) => [Object.keys(props).sort(), props.checks]} />
    <Provider name="signal" useValue="green">
      <Middleware use={() => <Augment task={['wash']} rawBody />}>
        <Interceptor use={wrap}>
          <Get path="/names" handler={ownNames} />
        </Interceptor>
      </Middleware>
      <Middleware use={requireUser} provides={['user']}>
        <Provider name="cart" useClass={Cart}>
          <Get path="/cart" handler={({ cart }) => [cart.owner, cart.signal]} />
        </Provider>
      </Middleware>
    </Provider>
    <Group prefix="/more" schema={{ response: { 200: COUNT } }}>
      <Greeter path="/hello" />
      <Post
        path="/"
        schema={{ body: COUNT }}
        handler={({ body }) => ({ ...(body as object), x: 1 })}
      />
      <Patch path="/" handler={() => <Redirect to="/there" code={307} />} />
      <RateLimiter max={1} timeWindow="1 minute" key={({ headers }) => headers.from}>
        <Delete path="/" handler={() => <Halt code={402} />} />
      </RateLimiter>
      {h(Fragment, null, createElement(Put, { path: '/', handler: refuse }))}
    </Group>
  </Server>
);
