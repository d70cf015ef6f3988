import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Exchange, Site } from '../exchange';
import { exchangeIn, openExchange } from '../open-exchange';
import { proceed } from '../walk';

export type Hook = (
  this: FastifyInstance,
  request: FastifyRequest,
  reply: FastifyReply,
  done: (error?: Error) => void,
) => unknown;

/** A Fastify hook that lets a request by only once it has passed every layer above `site`. */
export function gate(site: Site): Hook {
  const count = site.steps.length;
  return (request, reply, done) => {
    const current = exchangeIn(request);
    if (current && wasRefused(current)) return;
    if (current && current.cursor >= count && shares(current, site, count)) return done();
    proceed(exchangeFor(site, current, request, reply), count, () => done());
  };
}

/** Whether a response has begun that Fastify cannot see yet. Calling for not-found is no refusal. */
export function wasRefused(exchange: Exchange): boolean {
  return exchange.inErrorHandler || (exchange.isAnswered() && !exchange.request.is404);
}

/** Steps are shared down the tree, so if the last of the first `count` is the same, all are. */
function shares(exchange: Exchange, site: Site, count: number): boolean {
  return count === 0 || exchange.site.steps[count - 1] === site.steps[count - 1];
}

/** A not-found handler can get a request that set out for another part of the tree. */
function exchangeFor(
  site: Site,
  current: Exchange | undefined,
  request: FastifyRequest,
  reply: FastifyReply,
): Exchange {
  if (current?.pause && !current.answered && shares(current, site, current.cursor)) {
    if (!shares(current, site, site.steps.length)) current.site = site;
    return current;
  }
  const exchange = openExchange(site, request, reply);
  exchange.counted = current?.counted;
  return exchange;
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
