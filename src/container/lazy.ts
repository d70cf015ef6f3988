import type { Token } from './token';

// A second copy of the package must know one too.
const TOKEN_OF = Symbol.for('tagliatelle.lazy');

declare const lazyToken: unique symbol;

/** What `lazy` gives, for `@Inject` or an `inject` list. */
export interface Lazy<Key = Token> {
  readonly [lazyToken]: Key;
}

/**
 * Injects a function that gives the token's value, in place of the value. That makes a cycle or a
 * circular import legal: `@Inject(lazy(() => Orders)) orders: () => Orders`.
 */
export function lazy<const Key extends Token>(token: () => Key): Lazy<Key> {
  if (typeof token !== 'function' || /^class\b/.test(String(token))) {
    throw new TypeError('lazy() takes a function that gives the token: lazy(() => Orders).');
  }
  return { [TOKEN_OF]: token } as unknown as Lazy<Key>;
}

export function isLazy(value: unknown): value is Lazy {
  return typeof value === 'object' && value !== null && TOKEN_OF in value;
}

/** `undefined` if the token's module has still not finished loading. */
export function tokenBehind(reference: Lazy): unknown {
  try {
    return (Reflect.get(reference, TOKEN_OF) as () => unknown)();
  } catch (error) {
    if ((error as Error | null)?.name === 'ReferenceError') return undefined;
    throw error;
  }
}
