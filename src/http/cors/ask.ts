import { isThenable } from '../../container/thenable';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import { adopt } from '../../pipeline/outcome/adopt';
import { asError } from '../failure/thrown';

/** A function that answers by its result, by a promise, or through its second argument. */
export type Asked<Subject> = (
  subject: Subject,
  callback: (error: unknown, answer?: unknown) => void,
) => unknown;

const PATIENCE = 30_000;
// For a function that looks as if it has answered already.
const SHORT_PATIENCE = 2000;

/**
 * Gets the answer of `Cors`'s `prop`, and always settles. What a function with a callback returns
 * directly is no answer: it may be a timer, or the `true` of `emit()`, and would let anybody in.
 */
export function ask<Subject>(
  prop: string,
  asked: Asked<Subject>,
  self: unknown,
  subject: Subject,
  looksLikeAnswer: (value: unknown) => boolean,
): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const answer = new Promise((resolve, reject) => {
    const fail = (error: unknown): void => reject(asError(error));
    const wait = (time: number, then: () => void): void =>
      void (timer = setTimeout(then, time).unref());
    const result = asked.call(self, subject, (error, given) =>
      error ? fail(error) : resolve(given),
    );
    const takesCallback = asked.length > 1;
    const giveUp = (): void => fail(neverCalledBack(prop));

    if (isThenable(result)) {
      if (takesCallback) wait(PATIENCE, giveUp);
      adopt(result).then(
        (late) => (!takesCallback || looksLikeAnswer(late)) && resolve(late),
        fail,
      );
    } else if (takesCallback) {
      wait(looksLikeAnswer(result) ? SHORT_PATIENCE : PATIENCE, giveUp);
    } else if (asked.length === 1 || looksLikeAnswer(result)) {
      resolve(result);
    } else {
      // A wrapper with rest parameters does not show whether it takes the callback.
      wait(SHORT_PATIENCE, () => resolve(false));
    }
  });
  return answer.finally(() => clearTimeout(timer));
}

function neverCalledBack(prop: string): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_INVALID_RESULT',
    summary: `The ${prop} function of <Cors> takes a callback, and did not call it in time.`,
    fix: 'Call it on every path, or take one parameter and return the answer.',
  });
}
