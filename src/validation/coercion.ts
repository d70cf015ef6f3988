import { typeOfValue, type DeclaredTypes } from './declared-types';
import { isInexact } from './inexact-integers';
import { isPlainData } from './outcome';
import { readNumber } from './text-values';

// Ajv coerces for the first branch that it tries, even a value that a later branch takes as it is.

/** A copy of `value` in which a scalar is converted only if no branch allows its own type. */
export function coerceMisfits(value: unknown, declared: DeclaredTypes): unknown {
  if (isPlainData(value)) {
    return mapData(value, (item, key) =>
      coerceMisfits(item, typeof key === 'number' ? declared.item(key) : declared.field(key)),
    );
  }
  const { types } = declared;
  const fits = types.has(typeOfValue(value)) || (types.has('integer') && Number.isInteger(value));
  if (fits || isBlank(value) || typeof value === 'object') return value;
  if (typeof value !== 'string') {
    const isScalar = typeof value === 'number' || typeof value === 'boolean';
    return isScalar && types.has('string') && !isInexact(value) ? String(value) : value;
  }
  if (types.has('boolean') && (value === 'true' || value === 'false')) return value === 'true';
  return types.has('number') || types.has('integer') ? readNumber(value) : value;
}

/** Takes back each of Ajv's coercions that made a value up. It writes to `coerced`. */
export function undoGuesses(sent: unknown, coerced: unknown): unknown {
  if (isBlank(sent) || isInexact(sent)) return sent;
  if (typeOfValue(sent) === typeOfValue(coerced)) {
    if (!isPlainData(sent)) return coerced;
    const [before, after] = [sent, coerced] as [Record<string, unknown>, Record<string, unknown>];
    for (const key of Array.isArray(sent) ? sent.keys() : Object.keys(sent)) {
      if (Object.hasOwn(after, key)) after[key] = undoGuesses(before[key], after[key]);
    }
    return coerced;
  }
  // Ajv takes a list of one for its item, and the other way round.
  if (Array.isArray(sent)) return isBlank(sent[0]) ? sent : undoGuesses(sent[0], coerced);
  if (Array.isArray(coerced)) return [undoGuesses(sent, coerced[0])];
  const isMisread =
    typeof sent === 'string' && typeof coerced === 'number' && readNumber(sent.trim()) !== coerced;
  return coerced === null || isMisread ? sent : coerced;
}

export function copyData(value: unknown): unknown {
  return isPlainData(value) ? mapData(value, copyData) : value;
}

function mapData(
  value: unknown[] | Record<string, unknown>,
  change: (item: unknown, key: string | number) => unknown,
): unknown {
  if (Array.isArray(value)) return value.map(change);
  // A spread keeps an own `__proto__` an ordinary key.
  const copy = { ...value };
  for (const key of Object.keys(copy)) copy[key] = change(copy[key], key);
  return copy;
}

function isBlank(value: unknown): boolean {
  return value === null || (typeof value === 'string' && value.trim() === '');
}
