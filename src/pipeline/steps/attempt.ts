import { HttpError, type InterceptedResponse } from '../../errors/http-error';
import { ClientGone } from '../../http/failure/thrown';
import type { Exchange, Sink } from '../../http/exchange';
import type { Draft, HeaderValue } from '../outcome/draft';
import { whenEnded } from '../../http/response/response-end';

/** One call of an interceptor's `next()`. It catches the outcome of everything beneath. */
export class Attempt implements Sink {
  readonly outcome: Promise<InterceptedResponse>;
  settled = false;
  body: unknown;
  private resolve!: (response: InterceptedResponse) => void;
  private reject!: (error: unknown) => void;
  private readonly statusBefore: number;
  private readonly headersBefore: Record<string, unknown>;

  constructor(
    exchange: Exchange,
    private readonly depth: number,
  ) {
    this.outcome = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    // An interceptor may stop waiting, as a time limit does. That must not crash the process.
    this.outcome.catch(() => undefined);
    this.statusBefore = exchange.reply.statusCode;
    this.headersBefore = exchange.reply.getHeaders();
    exchange.hold();
  }

  respond(exchange: Exchange, draft: Draft): void {
    const status = draft.statusOn(exchange.reply);
    const headers = { ...this.takeBack(exchange), ...draft.headers };
    this.body = draft.body;
    this.give(exchange, { status, headers, body: draft.body });
  }

  fail(exchange: Exchange, error: unknown): void {
    if (!exchange.isAnswered()) exchange.reply.raw.statusCode = this.statusBefore;
    this.reject(error);
    this.finish(exchange);
  }

  sent(exchange: Exchange): void {
    const { reply, request } = exchange;
    whenEnded(reply, () => {
      if (!reply.sent) return this.fail(exchange, new ClientGone());
      const wasUpgraded = !reply.raw.headersSent && request.headers.upgrade !== undefined;
      const status = wasUpgraded ? 101 : reply.statusCode;
      this.give(exchange, { status, headers: {}, body: undefined });
    });
  }

  private give(exchange: Exchange, response: InterceptedResponse): void {
    if (response.status < 400) this.resolve(response);
    else this.reject(errorFor(response));
    this.finish(exchange);
  }

  private finish(exchange: Exchange): void {
    this.settled = true;
    exchange.layerDepth = this.depth;
    // After a plugin's error, that plugin may still be awaiting `reply`.
    if (!exchange.inErrorHandler) exchange.phase = 'layer';
    exchange.release();
  }

  /**
   * Moves what was set on `reply` beneath into the outcome, where the interceptor can change or
   * cache it. Cookies stay: they are one client's, and a cache must not hand them to another.
   */
  private takeBack(exchange: Exchange): Record<string, HeaderValue> {
    const { reply } = exchange;
    const taken: Record<string, HeaderValue> = {};
    if (exchange.isAnswered()) return taken;
    reply.raw.statusCode = this.statusBefore;
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      const before = this.headersBefore[name];
      if (value === before || value === undefined || name === 'set-cookie') continue;
      taken[name] = value;
      reply.removeHeader(name);
      if (before !== undefined) reply.header(name, before);
    }
    return taken;
  }
}

function errorFor(response: InterceptedResponse): HttpError {
  const { error, details } = Object(response.body) as { error?: unknown; details?: unknown };
  const message = typeof error === 'string' ? error : undefined;
  return Object.assign(new HttpError(response.status, message, details), { response });
}
