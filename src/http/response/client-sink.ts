import { isThenable } from '../../container/thenable';
import { HttpError } from '../../errors/http-error';
import { logFailure, sendError } from '../failure/send-error';
import { asError, ClientGone, readable } from '../failure/thrown';
import type { Sink } from '../../pipeline/run';
import type { Exchange } from '../exchange';
import { Draft } from '../../pipeline/outcome/draft';
import { sendDraft } from './send';

/** The end of every walk: sends the outcome, and lets go of the request. */
export const clientSink: Sink = {
  respond(exchange: Exchange, draft) {
    if (!exchange.outlet.isAnswered()) send(exchange, draft);
    exchange.release();
  },
  fail(exchange: Exchange, error) {
    fail(exchange, error);
    exchange.release();
  },
  sent(exchange) {
    exchange.release();
  },
};

function send(exchange: Exchange, draft: Draft): void {
  const { reply } = exchange;
  try {
    const { responses } = exchange.track;
    const pending = responses ? responses.send(draft, reply) : sendDraft(draft, reply);
    if (pending === undefined || pending === reply || !isThenable(pending)) return;
    exchange.hold();
    pending.then(
      () => exchange.release(),
      (error) => {
        exchange.outlet.withdraw();
        clientSink.fail(exchange, error);
      },
    );
  } catch (error) {
    fail(exchange, error);
  }
}

function fail(exchange: Exchange, thrown: unknown): void {
  const error = readable(thrown);
  // Nobody waits for an answer, and stopping is what the signal asked for.
  const { outlet } = exchange;
  if ((outlet.expiry ?? outlet.hasEnded()) && exchange.wasAbortedBy(error)) return;
  const response = error instanceof HttpError ? error.response : undefined;
  if (exchange.outlet.isAnswered()) return failLate(exchange, error, response !== undefined);
  try {
    if (response) {
      const draft = new Draft();
      draft.setStatus(response.status);
      draft.addHeaders(response.headers);
      draft.setBody(response.body);
      send(exchange, draft);
    } else if (exchange.outlet.inErrorHandler) {
      sendError(exchange, error);
    } else {
      // Through Fastify, so that plugins' error hooks and handlers see it.
      exchange.reply.send(asError(error));
    }
  } catch (failure) {
    sendError(exchange, failure);
  }
}

/** The response has begun, so the error can only be logged. */
function failLate({ reply, outlet }: Exchange, error: unknown, wasSent: boolean): void {
  if (wasSent || error instanceof ClientGone) return;
  logFailure(reply, error);
  // Whoever wrote to the raw response is not going to finish it.
  if (!outlet.isClaimed && !reply.raw.writableEnded) reply.raw.destroy();
}
