import {
  createModelReader,
  createResponseModelReader,
  keepsType,
  type ResponseField,
  decorationsOf,
  type DtoClass,
  type DtoModel,
  type Field,
  type FieldType,
} from '../seam';
import { withKeywords } from './dto-keywords';
import type { JsonSchema, Side } from './json-schema';

type Refer = (model: DtoModel) => JsonSchema;

/** What a DTO class accepts or sends, as JSON Schema with a definition for each class. */
export function describeDto(dto: DtoClass, side: Side): JsonSchema {
  const $defs: Record<string, JsonSchema> = {};
  const names = new Map<DtoModel, string>();

  const refer: Refer = (model) => {
    if (!names.has(model)) {
      let name = model.dto.name.replace(/\W/g, '_') || 'Schema';
      while (name in $defs) name += '_';
      names.set(model, name);
      $defs[name] = {};
      $defs[name] = side === 'input' ? describeModel(model, refer) : describeResponse(model, refer);
    }
    return { $ref: `#/$defs/${names.get(model)}` };
  };
  const read = side === 'input' ? createModelReader() : createResponseModelReader();
  return { ...refer(read(dto)), $defs };
}

function describeModel({ dto, fields }: DtoModel, refer: Refer): JsonSchema {
  const [defaults, again] = [new dto(), new dto()] as [JsonSchema, JsonSchema];
  const inputs = fields.filter(({ writable }) => writable);
  const required = inputs
    .filter((field) => defaults[field.property] === undefined && isRequired(field))
    .map(({ key }) => key);
  const properties = inputs.map((field) => {
    const schema = describeField(field, refer);
    const whole = isNullable(dto, field) ? orNull(schema) : schema;
    return [
      field.key,
      { ...whole, default: asDefault(defaults[field.property], again[field.property]) },
    ];
  });
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? required : undefined,
  };
}

function describeResponse({ dto, fields }: DtoModel, refer: Refer): JsonSchema {
  const shown = fields as ResponseField[];
  const required = shown
    .filter(({ conditions, afterRules }) => conditions.length === 0 && !afterRules)
    .filter((field) => field.isNested || needsValue(field))
    .map(({ key }) => key);
  const properties = shown.map((field) => {
    // Only the rules can say what a transform gives.
    const isKnown =
      keepsType(field) || (!field.afterRules && (field.rules.length > 0 || field.isNested));
    const schema = isKnown ? describeField(field, refer) : {};
    return [field.key, isNullable(dto, field) ? orNull(schema) : schema];
  });
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? required : undefined,
  };
}

const PASS_WHEN_MISSING = ['isEmpty', 'notEquals', 'isNotIn'];

function isRequired(field: Field): boolean {
  const { conditions, type, transform } = field;
  if (conditions.length > 0 || transform?.whenMissing) return false;
  return type.kind === 'object' || type.kind === 'union' || needsValue(field);
}

function needsValue({ rules }: Field): boolean {
  return rules.some(
    ({ decoration: { name = '', validateIf } }) => !validateIf && !PASS_WHEN_MISSING.includes(name),
  );
}

function isNullable(dto: DtoClass, { property }: Field): boolean {
  return decorationsOf(dto).some(
    ({ name, propertyName }) => propertyName === property && name === 'isOptional',
  );
}

function orNull(schema: JsonSchema): JsonSchema {
  if (schema.$ref ?? schema.oneOf) return { anyOf: [schema, { type: 'null' }] };
  const { type, enum: values } = schema as { type?: string; enum?: unknown[] };
  return {
    ...schema,
    type: type && [type, 'null'],
    enum: values && [...new Set([...values, null])],
  };
}

/** Not a value that is made afresh for each request, such as a date or a random id. */
function asDefault(value: unknown, again: unknown): unknown {
  return value === again && ['string', 'number', 'boolean'].includes(typeof value)
    ? value
    : undefined;
}

function describeField({ type, rules }: Field, refer: Refer): JsonSchema {
  const decorations = rules.map(({ decoration }) => decoration);
  if (!('item' in type)) return withKeywords(describeType(type, refer), decorations);
  const ofItems = decorations.filter(({ each }) => each);
  const ofWhole = decorations.filter(({ each }) => !each);
  const item = withKeywords(describeType(type.item, refer), ofItems);
  return withKeywords(collectionOf(type.kind, item), ofWhole);
}

function collectionOf(kind: 'list' | 'set' | 'map', item: JsonSchema): JsonSchema {
  return kind === 'map'
    ? { type: 'object', additionalProperties: item }
    : { type: 'array', items: item };
}

function describeType(type: FieldType, refer: Refer): JsonSchema {
  switch (type.kind) {
    case 'any':
      return {};
    case 'date':
      return { type: 'string', format: 'date-time' };
    case 'list':
    case 'set':
    case 'map':
      return collectionOf(type.kind, describeType(type.item, refer));
    case 'object':
      return refer(type.model);
    case 'union':
      return {
        oneOf: [...type.models].map(([name, model]) => ({
          type: 'object',
          properties: { [type.property]: { enum: [name] } },
          required: [type.property],
          allOf: [refer(model)],
        })),
      };
    default:
      return { type: type.kind };
  }
}
