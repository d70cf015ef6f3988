import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../seam';
import { mapSubschemas, mapValues, only, type JsonSchema } from '../json-schema';
import { realName, renameFields } from './for-plugin';

/** The keywords that a schema, a parameter and a header share in 2.0. */
export const VALUE_KEYWORDS = [
  ...['type', 'format', 'default', 'enum', 'multipleOf', 'pattern', 'uniqueItems'],
  ...['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'],
  ...['minLength', 'maxLength', 'minItems', 'maxItems'],
];
const IN_2_0 = [
  ...VALUE_KEYWORDS,
  ...[
    '$ref',
    'title',
    'description',
    'example',
    'externalDocs',
    'xml',
    'readOnly',
    'discriminator',
  ],
  ...['items', 'allOf', 'properties', 'additionalProperties', 'required'],
  ...['minProperties', 'maxProperties'],
];
const IN_3_0 = [...IN_2_0, 'anyOf', 'oneOf', 'not', 'nullable', 'writeOnly', 'deprecated'];

/** The rules that neither older version can state. */
const NEWER_RULES = [
  ...['if', 'contains', 'propertyNames', 'prefixItems', 'patternProperties'],
  ...['dependencies', 'dependentRequired', 'dependentSchemas'],
  ...['unevaluatedItems', 'unevaluatedProperties'],
];

const BOUNDS = [
  ['exclusiveMinimum', 'minimum', 1],
  ['exclusiveMaximum', 'maximum', -1],
] as const;

/**
 * A schema in the words of one version of OpenAPI. A rule that the version cannot state is left
 * out, so the result may accept more than the schema does.
 */
export function conformSchema(given: unknown, dialect: string): unknown {
  const isOld = /^(?:2|3\.0)/.test(dialect);
  if (!isRecord(given)) return isOld ? (given === false ? nothing(dialect) : {}) : given;
  const schema = tidy(renameFields(given, realName));
  const conform = (subschema: unknown): JsonSchema =>
    conformSchema(subschema, dialect) as JsonSchema;
  if (!isOld) return mapSubschemas(schema, conform);

  const older = mapSubschemas(beforeOpenApi31(schema), conform);
  return dialect === '2.0' ? only(IN_2_0, inSwagger2(older)) : only(IN_3_0, inOpenApi30(older));
}

function nothing(dialect: string): JsonSchema {
  return dialect === '2.0' ? { 'x-not': {} } : { not: {} };
}

function distinct<Value>(values: Value[]): Value[] {
  if (!values.some((value) => isRecord(value) || Array.isArray(value))) return [...new Set(values)];
  return values.filter((one, at) => values.findIndex((v) => isDeepStrictEqual(one, v)) === at);
}

/** Respells draft 7's tuples, and drops the empty lists and infinite bounds that no version takes. */
function tidy(given: JsonSchema): JsonSchema {
  const { additionalItems, ...schema } = given;
  if (Array.isArray(schema.items)) {
    Object.assign(schema, { prefixItems: schema.items, items: additionalItems });
  }
  if (Array.isArray(schema.enum)) schema.enum = distinct(schema.enum);
  for (const [key, value] of Object.entries(given)) {
    if (typeof value === 'number' && !Number.isFinite(value)) delete schema[key];
  }
  for (const key of ['prefixItems', 'allOf', 'anyOf', 'oneOf', 'enum']) {
    if ((schema[key] as unknown[] | undefined)?.length !== 0) continue;
    delete schema[key];
    if (['anyOf', 'oneOf', 'enum'].includes(key)) schema.not = {};
  }
  return schema;
}

function beforeOpenApi31(given: JsonSchema): JsonSchema {
  const { prefixItems, ...schema } = given;
  if (Array.isArray(prefixItems)) {
    const places = prefixItems as unknown[];
    if (schema.items === false) schema.maxItems ??= places.length;
    const isClosed = Number(schema.maxItems) <= places.length;
    const anyOf = distinct(isClosed ? places : [...places, schema.items ?? true]);
    schema.items = anyOf.includes(true) ? {} : anyOf.length > 1 ? { anyOf } : anyOf[0];
  }
  if ([schema.type].flat().includes('array')) schema.items ??= {};
  if (schema.const !== undefined) schema.enum = [schema.const];
  if (Array.isArray(schema.examples) && !('example' in schema)) schema.example = schema.examples[0];
  if (!Array.isArray(schema.required) || schema.required.length === 0) delete schema.required;

  // With a rule left out, `not` would refuse too much, and two members of `oneOf` could both hold.
  if (losesRules(schema.not)) delete schema.not;
  if (Array.isArray(schema.oneOf) && schema.oneOf.some(losesRules)) {
    schema.allOf = [...((schema.allOf ?? []) as unknown[]), { anyOf: schema.oneOf }];
    delete schema.oneOf;
  }
  return withoutBooleans(withFlaggedBounds(schema));
}

function losesRules(schema: unknown): boolean {
  if (!isRecord(schema)) return false;
  let loses = Array.isArray(schema.items) || NEWER_RULES.some((key) => key in schema);
  mapSubschemas(schema, (subschema) => {
    loses ||= losesRules(subschema);
    return subschema;
  });
  return loses;
}

/** There is one bound on each side, with a flag for "exclusive", so the tighter one stays. */
function withFlaggedBounds(schema: JsonSchema): JsonSchema {
  for (const [exclusive, inclusive, inwards] of BOUNDS) {
    const [open, closed] = [schema[exclusive], schema[inclusive]];
    if (typeof open !== 'number') continue;
    if (typeof closed === 'number' && closed * inwards > open * inwards) delete schema[exclusive];
    else Object.assign(schema, { [inclusive]: open, [exclusive]: true });
  }
  return schema;
}

/** `true` and `false` are no schemas yet, except as `additionalProperties`. */
function withoutBooleans(schema: JsonSchema): JsonSchema {
  const spell = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(spell);
    return typeof value === 'boolean' ? (value ? {} : { not: {} }) : value;
  };
  for (const key of ['items', 'not', 'allOf', 'anyOf', 'oneOf']) schema[key] = spell(schema[key]);
  if (isRecord(schema.properties)) schema.properties = mapValues(schema.properties, spell);
  return schema;
}

/** The plugin has done this already, except for a response's headers. */
function inOpenApi30(schema: JsonSchema): JsonSchema {
  if (!Array.isArray(schema.type) && schema.type !== 'null') return schema;
  const { type, ...rest } = schema;
  const types = [type].flat().filter((name) => name !== 'null');
  const nullable = types.length < [type].flat().length || undefined;
  if (types.length === 0) return { ...rest, type: 'object', nullable, enum: [null] };
  if (types.length === 1) return { ...rest, type: types[0], nullable };
  return { ...rest, anyOf: types.map((name) => conformSchema({ type: name, nullable }, '3.0')) };
}

/** 2.0 has no null and no choices. Tools know them as `x-nullable`, `x-anyOf` and `x-oneOf`. */
function inSwagger2(given: JsonSchema): JsonSchema {
  let schema = { ...given };
  if (schema.type !== undefined) {
    const types = [schema.type].flat().filter((type) => type !== 'null');
    if (schema.nullable || [schema.type].flat().includes('null')) schema['x-nullable'] = true;
    if (types.length === 0) schema.enum = [null];
    if (types.length > 1) schema['x-anyOf'] = types.map((type) => conformSchema({ type }, '2.0'));
    schema.type = types.length === 1 ? types[0] : undefined;
  }
  if (typeof schema.discriminator !== 'string') delete schema.discriminator;
  if (schema.contentEncoding === 'base64') schema.format = 'byte';
  schema['x-not'] ??= schema.not;
  for (const key of ['anyOf', 'oneOf']) {
    if (Array.isArray(schema[key])) schema = withChoice(schema, key);
  }
  return schema;
}

function withChoice(schema: JsonSchema, key: string): JsonSchema {
  const all = schema[key] as JsonSchema[];
  const members = all.filter(({ enum: values }) => JSON.stringify(values) !== '[null]');
  const result = only([...IN_2_0, 'oneOf'], schema);
  if (members.length < all.length || all.some((member) => member['x-nullable'])) {
    result['x-nullable'] = true;
  }
  const [first] = members;
  if (!first) return { ...result, enum: [null] };
  if (members.length === 1) {
    const overlaps = first.$ref ?? IN_2_0.some((name) => name in first && name in result);
    const allOf = [...((result.allOf ?? []) as unknown[]), first];
    return overlaps ? { ...result, allOf } : { ...first, ...result };
  }
  if (first.type && members.every(({ type }) => type === first.type)) result.type ??= first.type;
  if (result.type === 'array') result.items ??= {};
  if (members.every((member) => member.enum)) {
    result.enum ??= distinct(members.flatMap((member) => member.enum));
  }
  return { ...result, [`x-${key}`]: members };
}
