import type { FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import { whenEnded } from '../response/response-end';

/** Writes one line when the response ends. `log` is asked then, so a quiet level costs no child. */
export function logWhenEnded(reply: FastifyReply, log: () => Logger): void {
  const start = performance.now();
  const { request } = reply;
  // The address cannot be read from a closed socket, but once read it is kept.
  void request.raw.socket?.remoteAddress;
  whenEnded(reply, () => {
    const responseTime = Math.round((performance.now() - start) * 1000) / 1000;
    if (reply.sent) log().info({ req: request, res: reply, responseTime }, 'request completed');
    else log().info({ req: request, responseTime }, 'request aborted');
  });
}
