import { isDate, isMap, isSet } from 'node:util/types';
import type { DeclaredTypes } from '../declared-types';
import { readDate } from '../text-values';
import { hasToJson, withJsonFields } from './to-json-data';

/**
 * Respells what JSON makes the same, as the schema declares it: a date and its text, an id and its
 * `toJSON`, a set and a list. Gives `value` itself if there is nothing to respell.
 */
export function adapt(value: unknown, declared: DeclaredTypes): unknown {
  const { types } = declared;
  if (typeof value === 'string') {
    return types.has('date') && !types.has('string') ? readDate(value) : value;
  }
  if (typeof value !== 'object' || value === null || types.size === 0) return value;
  if (isDate(value)) return types.has('string') && !types.has('date') ? value.toJSON() : value;
  if (types.has('array') && (Array.isArray(value) || isSet(value))) {
    const items: unknown[] = [...value];
    const adapted = items.map((item, index) => adapt(item, declared.item(index)));
    return isSet(value) || differ(items, adapted) ? adapted : value;
  }
  if (Array.isArray(value)) return value;
  if (!types.has('object')) return hasToJson(value) ? value.toJSON() : value;
  const fields = (isMap(value) ? Object.fromEntries(value) : value) as Record<string, unknown>;
  return adaptFields(withJsonFields(fields, declared.names), declared);
}

function adaptFields(object: object, declared: DeclaredTypes): object {
  // A declared field may be a getter of the class.
  const names = [...new Set([...Object.keys(object), ...declared.names])].filter(
    (name) => name in object,
  );
  const fields = names.map((name) => (object as Record<string, unknown>)[name]);
  const adapted = names.map((name, index) => adapt(fields[index], declared.field(name)));
  if (!differ(fields, adapted)) return object;
  return Object.fromEntries(names.map((name, index) => [name, adapted[index]]));
}

function differ(before: unknown[], after: unknown[]): boolean {
  return before.some((value, index) => !Object.is(value, after[index]));
}
