import { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type fastifyWebsocket from '@fastify/websocket';
import type { WebSocket, WebsocketPluginOptions } from '@fastify/websocket';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Exchange } from '../../../http/exchange';
import { exchangeIn } from '../../../http/exchange';
import { replaceMethod } from '../../../http/plugins/fastify-internals';
import type { IntegrationContext, Plan } from '../../../plan/plan';
import { DEFAULTS } from '../../../plan/server-options';
import { loadPeer } from '../peers';
import { Switchboard } from './switchboard';
import { untilClosed } from './ws-internals';

const GOING_AWAY = 1001;
const INTERNAL_ERROR = 1011;

/** How many milliseconds a client gets to answer our close frame when the app closes. */
const GRACE = 1000;

const switchboards = new WeakMap<Plan, Switchboard>();

/** Call this from `prepare`, for a tag that is going to call `acceptSockets`. */
export function listenForUpgrades(root: FastifyInstance, plan: Plan): void {
  if (!switchboards.has(plan)) switchboards.set(plan, new Switchboard(root, plan));
}

/** Registers @fastify/websocket in a tag's own context, for its routes that have a `wsHandler`. */
export async function acceptSockets(
  context: FastifyInstance,
  { options, errorHandler = closeForError, preClose }: WebsocketPluginOptions,
  { plan, node }: IntegrationContext,
): Promise<void> {
  const listener = new EventEmitter();
  const open = new Set<WebSocket>();
  context.addHook('onRoute', (route) => {
    const { wsHandler } = route;
    if (!wsHandler) return;
    switchboards.get(plan)?.connect(route.url, listener);
    route.wsHandler = function (socket, request) {
      open.add(socket);
      const closed = untilClosed(socket).then(() => open.delete(socket));
      return holdingScope(request, closed, () => wsHandler.call(this, socket, request));
    };
  });
  closeRefusedConnections(context);

  const { integration } = node.declaration;
  await context.register(
    loadPeer<typeof fastifyWebsocket>(integration.name, '@fastify/websocket'),
    {
      errorHandler,
      preClose: preClose ?? ((done) => done()),
      options: {
        ...options,
        maxPayload: options?.maxPayload ?? context.initialConfig.bodyLimit,
        server: options?.server ?? (listener as FastifyInstance['server']),
      },
    },
  );
  context.addHook('preClose', (done) => {
    // From here on, an upgrade that a guard is still looking at gets a 503.
    context.websocketServer.close();
    const grace = Math.min(GRACE, plan.server.shutdownTimeout ?? DEFAULTS.shutdownTimeout);
    for (const socket of open) sayGoodbye(socket, grace);
    done();
  });
}

/** No HTTP parser is left on such a connection, so it cannot serve a second request. */
function closeRefusedConnections(context: FastifyInstance): void {
  const { routing } = context;
  replaceMethod(context, 'routing', (request: IncomingMessage, response: ServerResponse): void => {
    const { socket } = response;
    response.shouldKeepAlive = false;
    response.once('finish', () => socket?.destroy());
    socket?.on('drain', () => response.emit('drain'));
    routing(request, response);
  });
}

/** Keeps the request's scope until the handler has settled and the socket has closed. */
function holdingScope(
  request: FastifyRequest,
  closed: Promise<unknown>,
  run: () => unknown,
): Promise<void> {
  const exchange = exchangeIn(request) as Exchange;
  exchange.reply.raw.statusCode = 101;
  exchange.hold();
  const handled = (async () => void (await run()))();
  exchange.passage.waitFor(Promise.allSettled([closed, handled]).then(() => exchange.release()));
  return handled;
}

export function closeForError(error: unknown, socket: WebSocket, request: FastifyRequest): void {
  // For a frame that is malformed or too large, ws has already sent the fitting code.
  if (String((error as { code?: unknown } | null)?.code).startsWith('WS_ERR_')) {
    return request.log.info({ err: error }, 'A WebSocket client broke the protocol');
  }
  if (exchangeIn(request)?.wasAbortedBy(error)) return;
  request.log.error({ err: error }, 'A WebSocket handler failed');
  socket.close(INTERNAL_ERROR, 'Internal Server Error');
}

function sayGoodbye(socket: WebSocket, grace: number): void {
  const timer = setTimeout(() => socket.terminate(), grace);
  socket.once('close', () => clearTimeout(timer));
  socket.close(GOING_AWAY, 'Server is shutting down');
}
