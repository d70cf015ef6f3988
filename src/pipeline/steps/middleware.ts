import { isThenable } from '../../container/thenable';
import { describeValue } from '../../errors/describe-value';
import { HttpError } from '../../errors/http-error';
import { isElement } from '../../jsx/element';
import type { Run, Sink, Step } from '../run';
import { isPlainObject } from '../props';
import { adopt } from '../outcome/adopt';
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

  run(run: Run, sink: Sink): boolean {
    const result = this.layer.call(run, run.request, run.reply);
    if (run.outlet.isReply(result) || !isThenable(result)) return this.judge(result, run, sink);
    adopt(result).then(
      (late) => this.judgeLate(late, run, sink),
      (error) => sink.fail(run, error),
    );
    return false;
  }

  private judgeLate(result: unknown, run: Run, sink: Sink): void {
    try {
      if (!this.judge(result, run, sink)) return;
    } catch (error) {
      return sink.fail(run, error);
    }
    walk(run, this.index + 1, sink);
  }

  /** Only an answer that plainly means "continue" does. */
  private judge(result: unknown, run: Run, sink: Sink): boolean {
    if (run.outlet.isAnswered()) {
      releaseBodies(result, run.outlet);
      sink.sent(run);
      return false;
    }
    if (result === undefined || run.outlet.isReply(result)) {
      this.layer.add(run, undefined);
      return true;
    }
    if (isPlainObject(result) && !isElement(result)) {
      this.layer.add(run, result);
      return true;
    }
    if (result === false) throw new HttpError(403);
    if (result instanceof Error) throw result;
    if (!isMarkup(result))
      throw this.layer.invalidResult(`returned ${describeValue(result)}.`, FIX);

    const draft = renderMarkup(result, run.outlet);
    if (draft instanceof Draft) return this.judgeMarkup(draft, run, sink);
    const verdict = draft.then((late) => this.judgeMarkup(late, run, sink));
    return walkAfter(verdict, run, this.index + 1, sink);
  }

  private judgeMarkup(draft: Draft, run: Run, sink: Sink): boolean {
    if (draft.isResponse) {
      run.halt(sendable(draft), sink);
      return false;
    }
    if (!draft.added) throw this.layer.invalidResult('returned JSX that renders nothing.', FIX);
    this.layer.add(run, draft.added);
    return true;
  }
}
