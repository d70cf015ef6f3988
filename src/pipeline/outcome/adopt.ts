import { types } from 'node:util';
import { isThenable } from '../../container/thenable';

const MAX_DEPTH = 100;

/**
 * `Promise.resolve` for what a user's function gave. That would spin for ever on a thenable that
 * resolves to itself, and would leave the rejection of an `async then()` unhandled.
 */
export function adopt(value: unknown, depth = 0): Promise<unknown> {
  if (value instanceof Promise) return Promise.resolve(value);
  return new Promise((resolve, reject) => {
    if (!isThenable(value)) return resolve(value);
    if (depth === MAX_DEPTH) throw new TypeError('A thenable keeps resolving to another thenable.');
    let isSettled = false;
    const own: unknown = value.then((late) => {
      if (!isSettled) resolve(adopt(late, depth + 1));
      isSettled = true;
    }, reject);
    if (types.isPromise(own)) own.catch(reject);
  });
}
