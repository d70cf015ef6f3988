import { isToken, type Token } from '../../container/token';
import { rule } from './prop-rules';

/** The `store` of a tag that can keep its state in Redis. */
type StoreProp = Token | { token: Token; optional?: boolean };

export const aStore = rule(
  'a name, a class, a symbol or { token, optional: true }',
  (value) => isToken(value) || isToken((value as { token?: unknown } | null)?.token),
);

export function storageOf(given: StoreProp | undefined): {
  store: Token | undefined;
  isStoreOptional: boolean;
} {
  const wanted = isToken(given) ? { token: given } : given;
  return { store: wanted?.token, isStoreOptional: wanted?.optional === true };
}
