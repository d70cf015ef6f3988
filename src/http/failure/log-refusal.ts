import type { FastifyReply } from 'fastify';
import { HttpError } from '../../errors/http-error';
import { asError } from './thrown';

/**
 * Logs an error that ends in a 4xx. An `HttpError` is an answer that the app chose. Any other may
 * be a failed call to another server, whose status the client now gets by accident.
 */
export function logRefusal(reply: FastifyReply, thrown: unknown): void {
  if (thrown instanceof HttpError) return;
  // Fastify makes a 400 of a client that leaves while it sends its body. The access log has that.
  if (thrown === reply.request.raw.errored) return;
  const { code, expose, stack } = Object(thrown) as Record<string, unknown>;
  const error = asError(thrown);
  const fields = { err: stack === undefined ? error : thrown, req: reply.request };
  reply.log[levelFor(String(code), expose)](fields, String(error.message).split('\n', 1)[0]);
}

/** An error that was written for the client, about what it got wrong, is no news to an operator. */
function levelFor(code: string, expose: unknown): 'debug' | 'info' | 'warn' {
  if (code.startsWith('FST_ERR_')) return 'debug';
  return expose === true || code.startsWith('FST_') ? 'info' : 'warn';
}
