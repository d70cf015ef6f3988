import { HttpError } from '../../errors/http-error';
import type { Allowance } from '../allowance';
import { isRecord, type Source } from '../outcome';
import { readBoolean, readDate, readNumber } from '../text-values';
import { isFile } from '../uploaded-files';
import { itemTypeOf } from './grid';
import { holdsDto, type DtoModel, type Field, type FieldTransform, type FieldType } from './model';

/** Stands in for a value whose `@Transform` threw, until the check reports it. */
export const UNREADABLE = Symbol('unreadable');

/** The building of one value's instances. */
interface Reading {
  source: Source;
  /** For instances with keys that were not sent, which take far more memory than their text. */
  sparse: Allowance;
}

/**
 * Copies the declared fields into a new instance, converting what can be converted. A value of
 * the wrong kind is left as it is, for the check to refuse.
 */
export function buildInstance(
  model: DtoModel,
  plain: Record<string, unknown>,
  reading: Reading,
): Record<string, unknown> {
  if (reading.sparse.isSpent) return plain;
  const instance = new model.dto() as Record<string, unknown>;
  let sent = 0;
  for (const field of model.fields) {
    if (!field.writable) continue;
    const raw = Object.hasOwn(plain, field.key) ? plain[field.key] : undefined;
    const value = readField(
      field,
      isBlankInput(raw, field, reading) ? undefined : raw,
      plain,
      reading,
    );
    if (value !== undefined) {
      instance[field.property] = value;
      sent++;
    } else if (holdsDto(field.type) && instance[field.property] !== undefined) {
      // A default may be written as a plain object.
      const initial = instance[field.property];
      instance[field.property] = convert(initial, field.type, { ...reading, source: 'typed' });
    }
  }
  const keys = Object.keys(instance);
  if (keys.length > sent) reading.sparse.take();
  // From ES2022 on, each field starts as an own `undefined`, which a spread would copy over data.
  // V8 deletes an object's last key much more cheaply than any other.
  for (const key of keys.reverse()) if (instance[key] === undefined) delete instance[key];
  return instance;
}

/** A form or a query sends "" for a number or a date that was left blank. */
function isBlankInput(raw: unknown, { type }: Field, reading: Reading): boolean {
  return raw === '' && reading.source === 'form' && type.kind !== 'string' && type.kind !== 'any';
}

function readField(field: Field, raw: unknown, plain: object, reading: Reading): unknown {
  const { type, transform } = field;
  if (transform && (raw !== undefined || transform.whenMissing)) {
    raw = runTransform(transform, type, raw, plain, reading);
  }
  return convert(raw, type, reading);
}

function runTransform(
  transform: FieldTransform,
  type: FieldType,
  raw: unknown,
  plain: object,
  reading: Reading,
): unknown {
  // Text is not made a list yet, because the transform may be there to split it.
  const isWholeText = typeof raw === 'string' && 'item' in type;
  const value = transform.afterType && !isWholeText ? convert(raw, type, reading) : raw;
  try {
    return transform.apply(value, plain);
  } catch (error) {
    if (error instanceof HttpError) throw error;
    // Transforms see unchecked input, so `value.trim()` on a number is the client's fault.
    return UNREADABLE;
  }
}

const SCALARS = new Set(['string', 'number', 'boolean', 'date']);

function convert(value: unknown, type: FieldType, reading: Reading): unknown {
  const { source } = reading;
  // `page[]=1` is a list of one.
  if (source !== 'typed' && SCALARS.has(type.kind) && Array.isArray(value) && value.length === 1) {
    value = value[0];
  }
  const isText = source !== 'typed' && typeof value === 'string';
  switch (type.kind) {
    case 'number':
      return isText ? readNumber(value as string) : value;
    case 'boolean':
      return isText ? readBoolean(value as string) : value;
    case 'date':
      // JSON has no dates, so this one conversion applies to it too.
      return typeof value === 'string' ? readDate(value) : value;
    case 'list':
    case 'set': {
      const list: unknown = isText || isFile(value) ? [value] : value;
      if (!Array.isArray(list)) return value;
      const itemType = itemTypeOf(type, list);
      const items = list.map((item) => convert(item, itemType, reading));
      return type.kind === 'set' ? new Set(items) : items;
    }
    case 'map':
      if (!isRecord(value) || value instanceof Map) return value;
      return new Map(Object.entries(value).map(([k, v]) => [k, convert(v, type.item, reading)]));
    case 'object':
      if (!isRecord(value) || value instanceof type.model.dto) return value;
      return buildInstance(type.model, value, reading);
    case 'union':
      return isRecord(value) ? buildVariant(value, type, reading) : value;
    default:
      return value;
  }
}

function buildVariant(
  plain: Record<string, unknown>,
  { models, property, keepProperty }: Extract<FieldType, { kind: 'union' }>,
  reading: Reading,
): unknown {
  const model = models.get(plain[property]);
  if (!model || plain instanceof model.dto) return plain;
  const instance = buildInstance(model, plain, reading);
  if (keepProperty) instance[property] ??= plain[property];
  return instance;
}
