import { Stream } from 'node:stream';
import { describeValue } from '../../errors/describe-value';
import type { InterceptedResponse } from '../../errors/http-error';
import type { Exchange, Sink, Step } from '../../http/exchange';
import { isPlainObject } from '../props';
import { Draft } from '../outcome/draft';
import { guardStream } from '../outcome/release-body';
import { sendable } from '../outcome/render';
import { walk } from '../walk';
import { Attempt } from './attempt';
import { conclude } from '../outcome/conclude';
import type { Layer } from './layer';

export class InterceptorStep implements Step {
  constructor(
    readonly index: number,
    private readonly layer: Layer,
  ) {}

  run(exchange: Exchange, sink: Sink): boolean {
    void this.intercept(exchange, sink);
    return false;
  }

  private async intercept(exchange: Exchange, sink: Sink): Promise<void> {
    let attempt: Attempt | undefined;
    let hasReturned = false;
    const next = (extraProps?: unknown): Promise<InterceptedResponse> => {
      try {
        this.prepare(exchange, extraProps, attempt, hasReturned);
      } catch (error) {
        const refusal = Promise.reject(error as Error);
        // A call that nobody awaits must not bring the process down.
        refusal.catch(() => undefined);
        return refusal;
      }
      const started = (attempt = new Attempt(exchange, this.layer.node.depth));
      walk(exchange, this.index + 1, started);
      return started.outcome;
    };

    let draft: Draft | undefined;
    let result: unknown;
    try {
      result = await this.layer.call(exchange, next);
      if (!exchange.isAnswered()) draft = this.draftOf(result, exchange, attempt);
    } catch (error) {
      return sink.fail(exchange, error);
    } finally {
      hasReturned = true;
    }
    if (draft) sink.respond(exchange, draft);
    else conclude(result, exchange, sink);
  }

  private prepare(
    exchange: Exchange,
    extraProps: unknown,
    previous: Attempt | undefined,
    hasReturned: boolean,
  ): void {
    const { layer } = this;
    if (hasReturned || previous?.settled === false) {
      const when = hasReturned ? 'after it had returned' : 'while an earlier call was running';
      throw layer.invalidResult(`called next() ${when}.`, 'Await each call of next().');
    }
    if (extraProps !== undefined && !isPlainObject(extraProps)) {
      const fix = 'Pass an object that names each prop, such as next({ tx }).';
      throw layer.invalidResult(`passed ${describeValue(extraProps)} to next().`, fix);
    }
    exchange.rewind(layer.node.depth);
    layer.add(exchange, extraProps);
  }

  /** The draft for a `{ status, headers, body }`. Other results are read as a handler's are. */
  private draftOf(
    result: unknown,
    exchange: Exchange,
    attempt: Attempt | undefined,
  ): Draft | undefined {
    if (result === undefined || result === false) {
      const fix = 'Return what next() gave, or another response such as <Halt />.';
      throw this.layer.invalidResult(`returned ${String(result)}.`, fix);
    }
    // A body may come from a client, and stays a body whatever it looks like.
    if (result === attempt?.body || result === exchange.request.body) return undefined;
    if (!isInterceptedResponse(result)) return undefined;
    if (result.body instanceof Stream) guardStream(result.body, exchange.reply);
    const draft = new Draft();
    draft.setStatus(result.status);
    draft.addHeaders(result.headers);
    draft.setBody(result.body);
    return sendable(draft);
  }
}

/** By its shape, so that one which was kept in an outside cache is still a response. */
function isInterceptedResponse(value: unknown): value is InterceptedResponse {
  if (!isPlainObject(value) || !Number.isInteger(value.status)) return false;
  // JSON drops a body that is undefined.
  return isPlainObject(value.headers) && ('body' in value || Object.keys(value).length === 2);
}
