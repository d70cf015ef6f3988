import { isDate, isMap, isSet } from 'node:util/types';
import { excludedIn } from './excluded';
import { MAX_DEPTH, misfit, TooDeep, within } from './misfit';

type Fields = Record<string, unknown>;

/**
 * Makes `value` safe for `JSON.stringify`, without the fields that its class excludes, or that of
 * `source`, which it was made from. It copies only what it has to change.
 */
export function toJsonData(value: unknown, source?: unknown, depth = 0): unknown {
  if (typeof value === 'bigint' && !('toJSON' in BigInt.prototype)) {
    throw misfit('is a bigint, which JSON cannot hold');
  }
  if (typeof value !== 'object' || value === null) return value;
  if (depth++ > MAX_DEPTH) throw new TooDeep();
  if (Array.isArray(value)) return listOf(value, source, depth);
  if (Object.getPrototypeOf(value) === Object.prototype)
    return fieldsOf(value as Fields, source, depth);
  if (isDate(value)) return value;
  if (isSet(value)) return listOf([...value], source, depth);
  if (isMap(value)) return fieldsOf(Object.fromEntries(value) as Fields, source, depth);
  if (!hasToJson(value)) return fieldsOf(value as Fields, value, depth);
  const json = value.toJSON();
  return json === value
    ? fieldsOf(value as unknown as Fields, value, depth)
    : toJsonData(json, value, depth);
}

export function hasToJson(value: unknown): value is { toJSON(): unknown } {
  return typeof (value as Fields | null | undefined)?.toJSON === 'function';
}

/** `source`, or a copy that also has those of `names` which only its `toJSON` gives. */
export function withJsonFields(source: Fields, names: readonly string[]): Fields {
  const lacking = names.filter((name) => !(name in source));
  if (lacking.length === 0 || !hasToJson(source)) return source;
  const json = Object(source.toJSON()) as Fields;
  const found = lacking.filter((name) => Object.hasOwn(json, name));
  if (found.length === 0) return source;
  const own = [...Object.keys(source), ...names].filter((name) => name in source);
  return Object.fromEntries([
    ...own.map((name): [string, unknown] => [name, (source as Fields)[name]]),
    ...found.map((name): [string, unknown] => [name, json[name]]),
  ]);
}

function listOf(list: unknown[], source: unknown, depth: number): unknown[] {
  const sources = Array.isArray(source) ? source : isSet(source) ? [...source] : undefined;
  let result = list;
  let index = 0;
  try {
    for (; index < list.length; index++) {
      const item = list[index];
      if (typeof item !== 'object' && typeof item !== 'bigint') continue;
      const data = toJsonData(item, sources?.[index], depth);
      if (data === item) continue;
      if (result === list) result = [...list];
      result[index] = data;
    }
  } catch (error) {
    throw within(index, error);
  }
  return result;
}

function fieldsOf(fields: Fields, source: unknown, depth: number): Fields {
  const isExcluded = excludedIn(source);
  let result = fields;
  for (const key in fields) {
    const field = fields[key];
    const isHidden = isExcluded?.(key) && key in (source as object);
    const data = isHidden ? undefined : memberOf(field, source, key, depth);
    if (Object.is(data, field)) continue;
    if (result === fields) result = { ...fields };
    result[key] = data;
  }
  return result;
}

function memberOf(field: unknown, source: unknown, key: string, depth: number): unknown {
  if (typeof field !== 'object' && typeof field !== 'bigint') return field;
  try {
    const from = source instanceof Map ? source.get(key) : (source as Fields | undefined)?.[key];
    return toJsonData(field, from, depth);
  } catch (error) {
    throw within(key, error);
  }
}
