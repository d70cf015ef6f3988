import { Stream } from 'node:stream';
import { describeValue } from '../../errors/describe-value';
import type { InterceptedResponse } from '../../errors/http-error';
import type { Run, Sink, Step } from '../run';
import { isPlainObject } from '../props';
import { adopt } from '../outcome/adopt';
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

  run(run: Run, sink: Sink): boolean {
    void this.intercept(run, sink);
    return false;
  }

  private async intercept(run: Run, sink: Sink): Promise<void> {
    let attempt: Attempt | undefined;
    let hasReturned = false;
    const next = (extraProps?: unknown): Promise<InterceptedResponse> => {
      try {
        this.prepare(run, extraProps, attempt, hasReturned);
      } catch (error) {
        const refusal = Promise.reject(error as Error);
        // A call that nobody awaits must not bring the process down.
        refusal.catch(() => undefined);
        return refusal;
      }
      const started = (attempt = new Attempt(run, this.layer.node.depth));
      walk(run, this.index + 1, run.track.responses?.screen(started) ?? started);
      return started.outcome;
    };

    let draft: Draft | undefined;
    let result: unknown;
    try {
      result = await adopt(this.layer.call(run, next));
      if (!run.outlet.isAnswered()) draft = this.draftOf(result, run, attempt);
    } catch (error) {
      return sink.fail(run, error);
    } finally {
      hasReturned = true;
    }
    if (draft) sink.respond(run, draft);
    else conclude(result, run, sink);
  }

  private prepare(
    run: Run,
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
    run.rewind(layer.node.depth);
    layer.add(run, extraProps);
  }

  /** The draft for a `{ status, headers, body }`. Other results are read as a handler's are. */
  private draftOf(result: unknown, run: Run, attempt: Attempt | undefined): Draft | undefined {
    if (result === undefined || result === false) {
      const fix = 'Return what next() gave, or another response such as <Halt />.';
      throw this.layer.invalidResult(`returned ${String(result)}.`, fix);
    }
    // A body may come from a client, and stays a body whatever it looks like.
    if (result === attempt?.body || run.isInput(result)) return undefined;
    if (!isInterceptedResponse(result)) return undefined;
    if (result.body instanceof Stream) guardStream(result.body, run.outlet);
    const draft = new Draft();
    draft.setStatus(result.status);
    // The body still depends on what it did beneath, so a new Vary adds to that. No Vary is a choice.
    const hasVary = result.headers.vary !== undefined || result.headers.Vary !== undefined;
    if (hasVary) draft.addHeaders({ vary: attempt?.vary });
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
