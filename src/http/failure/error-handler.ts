import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Exchange } from '../exchange';
import { withoutErrorHandlerFlag } from '../plugins/fastify-internals';
import { abort, sendError } from './send-error';
import { asThrown } from './thrown';

export type ExchangeFinder = (request: FastifyRequest, reply: FastifyReply) => Exchange;

/** Takes an error that reached Fastify: from us, from a body parser, or from a plugin. */
export function handleError(exchange: Exchange, error: unknown): void {
  const interceptor = exchange.passage.takeInterceptor();
  if (!interceptor) return sendError(exchange, error);
  // A plugin failed beneath an interceptor, which gets to see that as it would a handler's error.
  exchange.outlet.withdraw();
  exchange.outlet.enterErrorHandler();
  interceptor.fail(exchange, asThrown(error));
}

export function installErrorHandler(fastify: FastifyInstance, exchangeOf: ExchangeFinder): void {
  // We need two, and a plugin under Server may add its own.
  const unflagged = withoutErrorHandlerFlag(fastify);
  // If sending an error fails too, Fastify's own handler would show the client the message.
  unflagged.setErrorHandler((error, _request, reply) => abort(reply, asThrown(error)));
  unflagged.setErrorHandler((error, request, reply) =>
    handleError(exchangeOf(request, reply), error),
  );
}
