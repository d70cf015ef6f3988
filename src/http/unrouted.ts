import type { FastifyReply } from 'fastify';
import { HttpError } from '../errors/http-error';
import type { TableEntry } from './route-table';

/** The 405 for a request whose path has only other methods. It sets `Allow`. */
export function wrongMethod(routes: TableEntry[], reply: FastifyReply): HttpError | undefined {
  const { method } = reply.request;
  if (routes.every((route) => route.isCatchAll)) return undefined;
  if (routes.some((route) => route.method === method)) return undefined;
  const allowed = routes.filter((route) => !route.isCatchAll).map((route) => route.method);
  reply.header('allow', allowed.join(', '));
  return new HttpError(405);
}
