import type { WebSocket, WebsocketPluginOptions } from '@fastify/websocket';
import type { FastifyReply, FastifyRequest, preParsingHookHandler } from 'fastify';
import { HttpError, type HandlerProps, type TagliatelleElement } from '../../index';
import {
  acceptSockets,
  claimPaths,
  closeForError,
  defineIntegration,
  exchangeIn,
  is,
  joinUrl,
  lacksParameter,
  listenForUpgrades,
  missingPeers,
  propsFor,
  renameParams,
  routerPattern,
  type Exchange,
  type RouterPattern,
} from '../seam';
import { guardListeners, withEarlyMessages } from './ws-internals';

/** What a socket's handler receives: the request's props, and the open `socket`. */
export type SocketProps<Params = Record<string, string>, Extra = unknown> = HandlerProps<Params> & {
  socket: WebSocket;
} & Extra;

/** Called once for each connection, after the guards above have let it in. */
export type SocketHandler<Params = Record<string, string>, Extra = unknown> = (
  props: SocketProps<Params, Extra>,
) => unknown;

/** The props of `WS`: these, and the options of @fastify/websocket. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the handler names its own params
export interface WSProps<Props = SocketProps<any>> extends WebsocketPluginOptions {
  path: string;
  /** Without one, each message is sent back. */
  handler?(this: void, props: Props): unknown;
}

const RULES = {
  path: is.required(is.aString),
  handler: is.aFunction,
  options: is.anObject,
  errorHandler: is.aFunction,
  preClose: is.aFunction,
};

/** A WebSocket endpoint. The tags above it run before the upgrade, and supply its props. */
export const WS = defineIntegration<WSProps>({
  name: 'WS',
  role: 'endpoint',
  label: ({ path }) => (typeof path === 'string' ? path : undefined),

  check(props, context) {
    // A handler that a circular import left undefined must not turn into an echo.
    const handler = 'handler' in props ? is.required(is.aFunction) : is.aFunction;
    is.checkProps('<WS>', props, { ...RULES, handler });
    return [...missingPeers('WS', ['@fastify/websocket']), ...claimPaths(context, [props.path])];
  },

  readers: ({ handler }) => [{ role: 'handler', use: handler, extra: ['socket'] }],

  prepare: (root, _props, { plan }) => listenForUpgrades(root, plan),

  async setup(fastify, props, _config, context) {
    const { handler = echo, errorHandler = closeForError } = props;
    await acceptSockets(fastify, props, context);

    const wsHandler = (socket: WebSocket, request: FastifyRequest): Promise<void> => {
      const exchange = exchangeIn(request) as Exchange;
      exchange.add('socket', socket, context.node.depth - 1);
      guardListeners(socket, (error) =>
        errorHandler.call(fastify, error as Error, socket, request, exchange.reply),
      );
      return withEarlyMessages(socket, () =>
        handler(propsFor(request, context.node) as SocketProps),
      );
    };
    const pattern = routerPattern(joinUrl(props.path));
    const { required } = routerPattern(joinUrl(context.node.url, props.path));
    const route = { schema: { hide: true }, preParsing: paramsHook(pattern, required), wsHandler };
    for (const url of pattern.urls) fastify.get(url, route, upgradeRequired);
  },
}) as <Props = Parameters<NonNullable<WSProps['handler']>>[0]>(
  props: WSProps<Props>,
) => TagliatelleElement;

/** Before any guard runs, so that guards see each parameter under the name that the user wrote. */
function paramsHook({ renames }: RouterPattern, required: string[]): preParsingHookHandler {
  return (request, _reply, _payload, done) => {
    renameParams(request, renames);
    done(lacksParameter(required, request.params) ? new HttpError(404) : null);
  };
}

function upgradeRequired(_request: FastifyRequest, reply: FastifyReply): never {
  reply.header('upgrade', 'websocket');
  throw new HttpError(426, 'This URL takes WebSocket connections only.');
}

/** It reads no faster than the client does, or one that never reads would fill the memory. */
function echo({ socket }: { socket: WebSocket }): void {
  socket.on('message', (data, binary) => {
    socket.pause();
    socket.send(data, { binary }, () => socket.resume());
  });
}
