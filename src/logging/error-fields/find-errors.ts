import { isSecretField, REDACTED } from '../redaction';
import { describePart, isError } from './describe-error';
import { isPartOfCall } from './http-shapes';

type Fields = Record<string, unknown>;

/** Whether JSON would show the value's own fields, and it is no stream, which leads everywhere. */
function isWalked(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  const { toJSON, pipe } = value as Fields;
  return typeof toJSON !== 'function' && typeof pipe !== 'function';
}

/** pino's paths of redaction know only lower case, and a header's name may be in any. */
function isMissedSecret(name: string): boolean {
  return isSecretField(name) && name !== name.toLowerCase();
}

function hasMissedSecrets(key: string, value: object): boolean {
  return (key === 'headers' || key === 'Headers') && Object.keys(value).some(isMissedSecret);
}

function isDescribed(key: string, value: object): boolean {
  return isError(value) || isPartOfCall(key, value as Fields);
}

function needsCopy(key: string, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const found = new Map<object, string>().set(value, key);
  for (const [item, name] of found) {
    if (isDescribed(name, item) || hasMissedSecrets(name, item)) return true;
    if (!isWalked(item)) continue;
    for (const field of Object.keys(item)) {
      const inner = item[field];
      if (typeof inner === 'object' && inner !== null) found.set(inner, field);
    }
  }
  return false;
}

function copy(key: string, value: unknown, copies: Map<object, object>): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (isDescribed(key, value)) return describePart(key, value);
  if (hasMissedSecrets(key, value)) {
    const hidden = Object.keys(value).filter(isMissedSecret);
    return { ...value, ...Object.fromEntries(hidden.map((name) => [name, REDACTED])) };
  }
  if (!isWalked(value)) return value;
  const known = copies.get(value);
  if (known) return known;
  const made = (Array.isArray(value) ? [] : Object.create(null)) as Fields;
  copies.set(value, made);
  for (const [name, inner] of Object.entries(value)) made[name] = copy(name, inner, copies);
  return made;
}

/**
 * `value` itself, or a copy if it holds errors or their parts. JSON would show an error as `{}`, or, for an HTTP
 * client's, with the whole request.
 */
export function withErrorsDescribed(value: unknown, key = ''): unknown {
  try {
    return needsCopy(key, value) ? copy(key, value, new Map()) : value;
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
    const described = withErrorsDescribed(value, name);
    if (!Object.is(described, value)) result = { ...result, [name]: described };
  }
  return result;
}
