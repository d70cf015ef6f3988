import { HttpError, type InterceptedResponse } from '../../errors/http-error';
import type { Draft } from '../outcome/draft';
import type { Checkpoint } from '../outcome/outlet';
import type { Run, Sink } from '../run';

/** One call of an interceptor's `next()`. It catches the outcome of everything beneath. */
export class Attempt implements Sink {
  readonly outcome: Promise<InterceptedResponse>;
  settled = false;
  body: unknown;
  vary: unknown;

  private resolve!: (response: InterceptedResponse) => void;
  private reject!: (error: unknown) => void;
  private readonly before: Checkpoint;

  constructor(
    run: Run,
    private readonly depth: number,
  ) {
    this.outcome = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    // An interceptor may stop waiting, as a time limit does. That must not crash the process.
    this.outcome.catch(() => undefined);
    this.before = run.outlet.checkpoint();
    run.hold();
  }

  respond(run: Run, draft: Draft): void {
    this.body = draft.body;
    let response: InterceptedResponse;
    try {
      response = this.before.collect(draft);
      if (response.status >= 400) throw errorFor(response);
    } catch (error) {
      return this.fail(run, error);
    }
    this.vary = response.headers.vary;
    this.give(run, response);
  }

  fail(run: Run, error: unknown): void {
    this.before.restore(error);
    this.reject(error);
    this.finish(run);
  }

  sent(run: Run): void {
    run.outlet.whenEnded(() => {
      const outcome = this.before.outcome();
      if (outcome instanceof Error) this.fail(run, outcome);
      else this.give(run, outcome);
    });
  }

  private give(run: Run, response: InterceptedResponse): void {
    if (response.status < 400) this.resolve(response);
    else this.reject(errorFor(response));
    this.finish(run);
  }

  private finish(run: Run): void {
    this.settled = true;
    run.returnTo(this.depth);
    run.release();
  }
}

/** The error that a response with an error status stands for. */
export function errorFor(response: InterceptedResponse): HttpError {
  const { error, details } = Object(response.body) as { error?: unknown; details?: unknown };
  const message = typeof error === 'string' ? error : undefined;
  return Object.assign(new HttpError(response.status, message, details), { response });
}
