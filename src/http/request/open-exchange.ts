import type { FastifyReply, FastifyRequest } from 'fastify';
import { Exchange, exchangeIn, type Site } from '../exchange';
import { watchReply } from '../response/reply-watch';

export function openExchange(site: Site, request: FastifyRequest, reply: FastifyReply): Exchange {
  watchReply(reply);
  return new Exchange(site, request, reply);
}

/** Steps are shared down the tree, so if the last of the first `count` is the same, all are. */
export function sharesSteps(exchange: Exchange, site: Site, count: number): boolean {
  return count === 0 || exchange.track.steps[count - 1] === site.steps[count - 1];
}

/**
 * An exchange whose next steps are those of `site`. The request may have set out for another part
 * of the tree: a plugin can hand it to a not-found handler, or to another route's handler.
 */
export function exchangeFor(site: Site, request: FastifyRequest, reply: FastifyReply): Exchange {
  const current = exchangeIn(request);
  const canGoOn = current?.passage.isPaused && !current.outlet.isClaimed;
  if (!canGoOn || !sharesSteps(current, site, current.cursor)) {
    return openExchange(site, request, reply);
  }
  if (!sharesSteps(current, site, site.steps.length)) current.track = site;
  return current;
}
