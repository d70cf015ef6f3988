import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Vantage } from '../../container/vantage';
import { HttpError } from '../../errors/http-error';
import { sendError } from '../failure/send-error';
import { exchangeIn, type Exchange, type Site } from '../exchange';
import { exchangeFor, sharesSteps } from '../request/open-exchange';
import { clientSink } from '../response/client-sink';

export type Hook = (
  this: FastifyInstance,
  request: FastifyRequest,
  reply: FastifyReply,
  done: (error?: Error) => void,
) => unknown;

/** A Fastify hook that lets a request by only once it has passed every layer above `site`. */
export function gate(site: Site): Hook {
  const count = site.steps.length;
  const vantage = new Vantage(site.runtime.container, site.node.scope, site.node.depth + 1);
  const arrive = (exchange: Exchange, done: () => void): void => {
    if (vantage.depth > (exchange.vantage?.depth ?? 0)) exchange.reach(vantage);
    done();
  };
  return (request, reply, done) => {
    const current = exchangeIn(request);
    if (current && wasRefused(current)) return stop(current);
    if (current && current.cursor >= count && sharesSteps(current, site, count)) {
      return arrive(current, done);
    }
    const exchange = exchangeFor(site, request, reply);
    exchange.passage.proceed(clientSink, count, () => arrive(exchange, done));
  };
}

/** Whoever caught a plugin's error may call for not-found, and that error may have been a refusal. */
function stop(exchange: Exchange): void {
  if (exchange.outlet.awaitsNotFound) sendError(exchange, new HttpError(404));
}

/** Whether a response has begun that Fastify cannot see yet. Calling for not-found is no refusal. */
export function wasRefused(exchange: Exchange): boolean {
  return (
    exchange.outlet.inErrorHandler ||
    (exchange.outlet.isAnswered() && !exchange.outlet.awaitsNotFound)
  );
}

/** Wraps a hook that may be listed twice. */
export function oncePerRequest(hook: Hook): Hook {
  const seen = new WeakSet<FastifyRequest>();
  return function (request, reply, done) {
    if (seen.has(request)) return done();
    seen.add(request);
    return hook.call(this, request, reply, done);
  };
}
