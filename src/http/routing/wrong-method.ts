import type { FastifyReply } from 'fastify';
import { HttpError } from '../../errors/http-error';
import type { TableEntry } from './route-table';

/** The 405 for a request whose path has only other methods. It sets `Allow`. */
export function wrongMethod(routes: TableEntry[], reply: FastifyReply): HttpError | undefined {
  const allowed = routes.filter((route) => !route.isCatchAll).map((route) => route.method);
  if (allowed.length === 0 || allowed.includes(reply.request.method)) return undefined;
  reply.header('allow', allowed.join(', '));
  return new HttpError(405);
}
