import { isThenable } from '../../container/thenable';
import { describeValue } from '../../errors/describe-value';
import { HttpError } from '../../errors/http-error';
import { isElement } from '../../jsx/element';
import type { Exchange, Sink, Step } from '../../http/exchange';
import { isPlainObject } from '../props';
import { Draft } from '../outcome/draft';
import { releaseBodies } from '../outcome/release-body';
import { isMarkup, renderMarkup, sendable } from '../outcome/render';
import { walk, walkAfter } from '../walk';
import type { Layer } from './layer';

const FIX =
  'Return nothing to continue, an object such as { user } to add props, or false or a response to halt.';

export class MiddlewareStep implements Step {
  constructor(
    readonly index: number,
    private readonly layer: Layer,
  ) {}

  run(exchange: Exchange, sink: Sink): boolean {
    const result = this.layer.call(exchange, exchange.request, exchange.reply);
    if (result === exchange.reply || !isThenable(result)) return this.judge(result, exchange, sink);
    Promise.resolve(result).then(
      (late) => this.judgeLate(late, exchange, sink),
      (error) => sink.fail(exchange, error),
    );
    return false;
  }

  private judgeLate(result: unknown, exchange: Exchange, sink: Sink): void {
    try {
      if (!this.judge(result, exchange, sink)) return;
    } catch (error) {
      return sink.fail(exchange, error);
    }
    walk(exchange, this.index + 1, sink);
  }

  /** Only an answer that plainly means "continue" does. */
  private judge(result: unknown, exchange: Exchange, sink: Sink): boolean {
    if (exchange.isAnswered()) {
      releaseBodies(result, exchange.reply);
      sink.sent(exchange);
      return false;
    }
    if (result === undefined || result === exchange.reply) {
      this.layer.add(exchange, undefined);
      return true;
    }
    if (isPlainObject(result) && !isElement(result)) {
      this.layer.add(exchange, result);
      return true;
    }
    if (result === false) throw new HttpError(403);
    if (result instanceof Error) throw result;
    if (!isMarkup(result))
      throw this.layer.invalidResult(`returned ${describeValue(result)}.`, FIX);

    const draft = renderMarkup(result, exchange.reply);
    if (draft instanceof Draft) return this.judgeMarkup(draft, exchange, sink);
    const verdict = draft.then((late) => this.judgeMarkup(late, exchange, sink));
    return walkAfter(verdict, exchange, this.index + 1, sink);
  }

  private judgeMarkup(draft: Draft, exchange: Exchange, sink: Sink): boolean {
    if (draft.isResponse) {
      sink.respond(exchange, sendable(draft));
      return false;
    }
    if (!draft.added) throw this.layer.invalidResult('returned JSX that renders nothing.', FIX);
    this.layer.add(exchange, draft.added);
    return true;
  }
}
