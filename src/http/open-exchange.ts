import type { FastifyReply, FastifyRequest } from 'fastify';
import { Exchange, EXCHANGE, type Site, type TrackedRequest } from './exchange';
import { watchReply } from './reply-watch';

export function exchangeIn(request: FastifyRequest): Exchange | undefined {
  return (request as TrackedRequest)[EXCHANGE] ?? undefined;
}

export function openExchange(site: Site, request: FastifyRequest, reply: FastifyReply): Exchange {
  watchReply(reply);
  return new Exchange(site, request, reply);
}
