import type { DeclaredTypes } from './declared-types';
import { isPlainData, joinPath, type Issue } from './outcome';

export const INEXACT = `must be between -${Number.MAX_SAFE_INTEGER} and ${Number.MAX_SAFE_INTEGER}, as a longer integer cannot be held exactly`;

/** Past 2^53 neighbouring integers are one number, so this may not be the one that was sent. */
export function isInexact(value: unknown): boolean {
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
}

/** The first place where an integer is declared and `value` has one that may have been rounded. */
export function findInexactInteger(
  value: unknown,
  declared: () => DeclaredTypes,
): Issue | undefined {
  return holdsInexact(value, []) ? find(value, declared(), '') : undefined;
}

function holdsInexact(value: unknown, parents: unknown[]): boolean {
  if (typeof value !== 'object') return isInexact(value);
  // Input that did not come from JSON can contain itself.
  if (!isPlainData(value) || parents.includes(value)) return false;
  parents.push(value);
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    if (holdsInexact(item, parents)) return true;
  }
  parents.pop();
  return false;
}

function find(value: unknown, declared: DeclaredTypes, path: string): Issue | undefined {
  if (isInexact(value)) {
    const { types } = declared;
    const isInteger = (types.has('integer') || types.has('bigint')) && !types.has('number');
    return isInteger ? { path, message: INEXACT } : undefined;
  }
  if (!declared.isDeclared || !isPlainData(value)) return undefined;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const within = typeof key === 'number' ? declared.item(key) : declared.field(key);
    const issue = find((value as Record<string, unknown>)[key], within, joinPath(path, key));
    if (issue) return issue;
  }
  return undefined;
}
