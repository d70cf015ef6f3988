import { describeError, isError } from './describe-error';

type Fields = Record<string, unknown>;

/** Whether JSON would show the value's own fields, and it is no stream, which leads everywhere. */
function isWalked(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  const { toJSON, pipe } = value as Fields;
  return typeof toJSON !== 'function' && typeof pipe !== 'function';
}

function holdsError(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const found = new Set<unknown>([value]);
  for (const item of found) {
    if (isError(item)) return true;
    if (!isWalked(item)) continue;
    for (const inner of Object.values(item)) if (typeof inner === 'object') found.add(inner);
  }
  return false;
}

function copy(value: unknown, copies: Map<object, object>): unknown {
  if (isError(value)) return describeError(value);
  if (!isWalked(value)) return value;
  const known = copies.get(value);
  if (known) return known;
  const made = (Array.isArray(value) ? [] : Object.create(null)) as Fields;
  copies.set(value, made);
  for (const [name, inner] of Object.entries(value)) made[name] = copy(inner, copies);
  return made;
}

/**
 * `value` itself, or a copy if it holds errors. JSON would show an error as `{}`, or, for an HTTP
 * client's, with the whole request.
 */
export function withErrorsDescribed(value: unknown): unknown {
  try {
    return holdsError(value) ? copy(value, new Map()) : value;
  } catch {
    // A getter threw, which pino has its own way to report.
    return value;
  }
}

/** The same for the fields of a line, except those that a serializer is going to get. */
export function withFieldsDescribed<Given extends object>(
  fields: Given,
  serializers: Fields,
): Given {
  let result = fields;
  for (const name of Object.keys(fields)) {
    if (serializers[name]) continue;
    const value = (fields as Fields)[name];
    const described = withErrorsDescribed(value);
    if (!Object.is(described, value)) result = { ...result, [name]: described };
  }
  return result;
}
