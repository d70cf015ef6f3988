import { HttpError } from '../../errors/http-error';
import { isRecord, type Source } from '../outcome';
import { readBoolean, readDate, readNumber } from '../text-values';
import { holdsDto, type DtoModel, type Field, type FieldTransform, type FieldType } from './model';

/** Stands in for a value whose `@Transform` threw, until the check reports it. */
export const UNREADABLE = Symbol('unreadable');

/**
 * Copies the declared fields into a new instance, converting what can be converted. A value of
 * the wrong kind is left as it is, for the check to refuse.
 */
export function buildInstance(
  model: DtoModel,
  plain: Record<string, unknown>,
  source: Source,
): Record<string, unknown> {
  const instance = new model.dto() as Record<string, unknown>;
  for (const field of model.fields) {
    if (!field.writable) continue;
    const raw = Object.hasOwn(plain, field.key) ? plain[field.key] : undefined;
    const value = readField(
      field,
      isBlankInput(raw, field, source) ? undefined : raw,
      plain,
      source,
    );
    if (value !== undefined) {
      instance[field.property] = value;
    } else if (holdsDto(field.type) && instance[field.property] !== undefined) {
      // A default may be written as a plain object.
      instance[field.property] = convert(instance[field.property], field.type, 'typed');
    }
  }
  return instance;
}

/** A form posts "" for a number or a date that was left blank. */
function isBlankInput(raw: unknown, { type }: Field, source: Source): boolean {
  return raw === '' && source === 'form' && type.kind !== 'string' && type.kind !== 'any';
}

function readField(field: Field, raw: unknown, plain: object, source: Source): unknown {
  const { type, transform } = field;
  if (transform && (raw !== undefined || transform.whenMissing)) {
    raw = runTransform(transform, type, raw, plain, source);
  }
  return convert(raw, type, source);
}

function runTransform(
  transform: FieldTransform,
  type: FieldType,
  raw: unknown,
  plain: object,
  source: Source,
): unknown {
  // Text is not made a list yet, because the transform may be there to split it.
  const isWholeText = typeof raw === 'string' && 'item' in type;
  const value = transform.afterType && !isWholeText ? convert(raw, type, source) : raw;
  try {
    return transform.apply(value, plain);
  } catch (error) {
    if (error instanceof HttpError) throw error;
    // Transforms see unchecked input, so `value.trim()` on a number is the client's fault.
    return UNREADABLE;
  }
}

function convert(value: unknown, type: FieldType, source: Source): unknown {
  const isText = source !== 'typed' && typeof value === 'string';
  switch (type.kind) {
    case 'number':
      return isText ? readNumber(value) : value;
    case 'boolean':
      return isText ? readBoolean(value, source) : value;
    case 'date':
      // JSON has no dates, so this one conversion applies to it too.
      return typeof value === 'string' ? readDate(value) : value;
    case 'list':
    case 'set': {
      const list: unknown = isText ? [value] : value;
      if (!Array.isArray(list)) return value;
      const items = list.map((item) => convert(item, type.item, source));
      return type.kind === 'set' ? new Set(items) : items;
    }
    case 'map':
      if (!isRecord(value) || value instanceof Map) return value;
      return new Map(Object.entries(value).map(([k, v]) => [k, convert(v, type.item, source)]));
    case 'object':
      if (!isRecord(value) || value instanceof type.model.dto) return value;
      return buildInstance(type.model, value, source);
    case 'union':
      return isRecord(value) ? buildVariant(value, type, source) : value;
    default:
      return value;
  }
}

function buildVariant(
  plain: Record<string, unknown>,
  { models, property, keepProperty }: Extract<FieldType, { kind: 'union' }>,
  source: Source,
): unknown {
  const model = models.get(plain[property]);
  if (!model || plain instanceof model.dto) return plain;
  const instance = buildInstance(model, plain, source);
  if (keepProperty) instance[property] ??= plain[property];
  return instance;
}
