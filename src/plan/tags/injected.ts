import { types } from 'node:util';
import {
  describeToken,
  type Loose,
  type Provided,
  type Token,
  type ValueOf,
} from '../../container/token';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import { isPlainData } from '../../validation/outcome';
import * as is from './prop-rules';

// Shared with any other copy of the package.
const INJECTED = Symbol.for('tagliatelle.injected');
const IN_USE = Symbol.for('tagliatelle.injected.inUse');

// What `await`, module loaders, test runners and schema libraries read of any value.
const PROBED = /^(?:then$|asymmetricMatch$|nodeType$|[_$~@])/;

/** What `injected` returns, in place of the value that its type promises. */
export interface Placeholder {
  readonly token: Token;
  readonly pick: ((value: unknown) => unknown) | undefined;
}

/** A placeholder, and the prop that is it or holds it. */
export interface InjectedProp extends Placeholder {
  readonly prop: string;
}

/** A name of `Provided`, or any name while that is empty. */
type Known = [keyof Provided] extends [never]
  ? Token
  : keyof Provided | `dbs.${string}` | Exclude<Token, string>;

/** Where nothing types the token, what `pick` says of its parameter counts. */
type Source<Key, Stated> = unknown extends ValueOf<Key, unknown> ? Stated : ValueOf<Key>;

/**
 * Stands for a prop of `Cors`, `RateLimiter`, a plugin or an integration whose value comes from a
 * singleton above: `origin={injected('env', (env: Settings) => env.ORIGIN)}`. The value exists only once the
 * providers have started, so pass the result on untouched, and compute in `pick`.
 */
export function injected<Key extends Known, Value, Stated = Loose>(
  token: Key,
  pick: (value: Source<Key, Stated>) => Value,
): Value;
/** Stands for a prop whose value is a singleton above. */
export function injected<Key extends Known>(token: Key): ValueOf<Key>;
export function injected(token: Token, pick?: (value: never) => unknown): unknown {
  const rules = { token: is.required(is.aToken), pick: is.aFunction };
  is.checkProps('injected()', { token, pick }, rules);
  Reflect.set(globalThis, IN_USE, true);
  const asText = (): never => refuse(token, 'used as text or a number');
  const fields = { [INJECTED]: { token, pick }, [Symbol.toPrimitive]: asText, toJSON: asText };
  // Its type is the value's, so `injected('env').ORIGIN` compiles, and must not give `undefined`.
  return new Proxy(Object.freeze(fields), {
    get: (target, name): unknown =>
      typeof name === 'symbol' || name in target || PROBED.test(name)
        ? Reflect.get(target, name)
        : refuse(token, `asked for "${name}"`),
  });
}

function refuse(token: Token, how: string): never {
  throw new TagliatelleError(
    is.invalidProp(
      `injected(${describeToken(token)}) was ${how}, but it has no value yet.`,
      'Compute in its function: injected(token, (value) => …).',
    ),
  );
}

/** The placeholders among a tag's props, at any depth of plain objects and lists. */
export function injectedIn(props: object): InjectedProp[] {
  // Props can be large, and most apps never call `injected`.
  if (!(IN_USE in globalThis)) return [];
  const spread = Reflect.get(props, INJECTED) as Placeholder | undefined;
  if (spread) refuse(spread.token, 'spread');
  return Object.entries(props).flatMap(([prop, value]) =>
    placeholdersIn(value).map((placeholder) => ({ ...placeholder, prop })),
  );
}

/** `value` with its placeholders replaced. What holds none stays the very same object. */
export function withValues(value: unknown, valueOf: (token: Token) => unknown): unknown {
  const copies = new Map<unknown, object>();
  const fill = (inner: unknown): unknown => {
    const placeholder = placeholderOf(inner);
    if (placeholder) return picked(placeholder, valueOf(placeholder.token));
    if (copies.has(inner) || placeholdersIn(inner).length === 0) return copies.get(inner) ?? inner;
    const copy = Array.isArray(inner) ? [...(inner as unknown[])] : { ...(inner as object) };
    copies.set(inner, copy);
    for (const [key, item] of Object.entries(copy)) Reflect.set(copy, key, fill(item));
    return copy;
  };
  return fill(value);
}

function picked({ token, pick }: Placeholder, whole: unknown): unknown {
  if (!pick) return whole;
  const value = pick(whole);
  if (!types.isPromise(value)) return value;
  value.catch(() => undefined);
  throw new TagliatelleError(
    is.invalidProp(
      `The function given to injected(${describeToken(token)}) returned a promise, which is not awaited.`,
      'Load the value in a provider with an async factory, and inject that.',
    ),
  );
}

function placeholdersIn(value: unknown): Placeholder[] {
  const found: Placeholder[] = [];
  const pending = new Set([value]);
  for (const inner of pending) {
    if (!isPlainData(inner)) continue;
    const placeholder = placeholderOf(inner);
    if (placeholder) found.push(placeholder);
    // By descriptor, so that no getter runs.
    else
      for (const field of Object.values(Object.getOwnPropertyDescriptors(inner)))
        pending.add(field.value);
  }
  return found;
}

function placeholderOf(value: unknown): Placeholder | undefined {
  if (!isPlainData(value)) return undefined;
  const found = Object.getOwnPropertyDescriptor(value, INJECTED)?.value as Placeholder | undefined;
  // A spread copies the mark, and the value would then replace the fields beside it.
  return found && !types.isProxy(value) ? refuse(found.token, 'spread') : found;
}
