import type { Exchange } from '../exchange';
import { isRequestLoggingDisabled } from '../logs/log-settings';
import { whenEnded } from '../response/response-end';

/** Writes one line when the response ends. */
export function logWhenEnded({ request, reply, track, requestLog }: Exchange): void {
  if (!requestLog.isLevelEnabled('info')) return;
  if (isRequestLoggingDisabled(track.runtime.plan.server, request)) return;
  const start = performance.now();
  // The address cannot be read from a closed socket, but once read it is kept.
  void request.raw.socket?.remoteAddress;
  whenEnded(reply, () => {
    const responseTime = Math.round((performance.now() - start) * 1000) / 1000;
    if (reply.sent)
      requestLog.pino.info({ req: request, res: reply, responseTime }, 'request completed');
    else requestLog.pino.info({ req: request, responseTime }, 'request aborted');
  });
}
