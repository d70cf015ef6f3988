import { HttpError } from '../../errors/http-error';
import type { Sink } from '../../pipeline/run';
import type { Exchange } from '../exchange';
import { asError, readable } from '../failure/thrown';
import { clientSink } from '../response/client-sink';

/**
 * Walks to the handler for a plugin that has wrapped it, such as a tracer. As an async handler's
 * would, the promise lasts as long as the work, and rejects with its error.
 */
export function watchedWalk(exchange: Exchange): Promise<void> | undefined {
  const { reply, outlet, passage } = exchange;
  if (!passage.isPaused || exchange.disposed) return undefined;

  const work = new Promise<void>((resolve, reject) => {
    // Fastify answers by itself if a handler's promise resolves before the head is written.
    const finish = (): void => {
      if (reply.sent || reply.raw.headersSent) resolve();
      else outlet.whenEnded(resolve);
    };
    passage.finish(clientSink, (sink: Sink) => ({
      respond: (run, draft) => (sink.respond(run, draft), finish()),
      sent: (run) => (sink.sent(run), finish()),
      fail(run, thrown) {
        const error = readable(thrown);
        if (sink !== clientSink || !goesThroughFastify(exchange, error))
          return (sink.fail(run, error), finish());
        reject(asError(error));
        // Fastify has sent the error by then, unless the wrapper has dropped the promise.
        setImmediate(() => (outlet.isAnswered() ? sink.sent(run) : sink.fail(run, error)));
      },
    }));
  });
  work.catch(() => undefined);
  return work;
}

function goesThroughFastify({ outlet }: Exchange, error: unknown): boolean {
  const isResponse = error instanceof HttpError && error.response !== undefined;
  return !isResponse && !outlet.isAnswered() && !outlet.inErrorHandler && !outlet.hasEnded();
}
