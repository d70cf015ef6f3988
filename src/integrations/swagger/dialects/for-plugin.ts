import { isRecord } from '../../seam';
import { DEFINITIONS, mapSubschemas, mapValues, type JsonSchema } from '../json-schema';

// The plugin takes a field with one of these names for the keyword, so it is shown another name.
const KEYWORD_NAMES = ['$ref', '$id'];
const KEYWORD_NAMES_IN_2_0 = [...KEYWORD_NAMES, 'const', 'patternProperties'];
// It reads the fields that become parameters as if they were the keywords of one schema.
const KEYWORD_NAMES_OF_PARAMETERS = [
  ...KEYWORD_NAMES_IN_2_0,
  ...['$schema', 'definitions', 'contentEncoding', 'properties', 'nullable'],
];
const DISGUISE = 'tagliatelle-field:';

/** The real name of a field that has been through the plugin. */
export function realName(name: string): string {
  return name.startsWith(DISGUISE) ? name.slice(DISGUISE.length) : name;
}

/** A flat schema of parameters, with names that the plugin will leave alone. */
export function parametersForPlugin(schema: JsonSchema): JsonSchema {
  return renameFields(schema, disguising(KEYWORD_NAMES_OF_PARAMETERS));
}

function disguising(misread: string[]): (name: string) => string {
  return (name) => (misread.includes(name) ? DISGUISE + name : name);
}

/** A copy with its fields' names changed. */
export function renameFields(schema: JsonSchema, rename: (name: string) => string): JsonSchema {
  const copy = { ...schema };
  if (isRecord(schema.properties)) {
    const fields = Object.entries(schema.properties).map(([name, field]) => [rename(name), field]);
    copy.properties = Object.fromEntries(fields);
  }
  if (Array.isArray(schema.required)) copy.required = (schema.required as string[]).map(rename);
  return copy;
}

/** `forPlugin` at every depth of a shared schema, whose definitions stay where they are. */
export function sharedForPlugin(schema: JsonSchema, dialect: string): JsonSchema {
  const each = (subschema: JsonSchema): JsonSchema =>
    isRecord(subschema) ? sharedForPlugin(subschema, dialect) : subschema;
  const copy = forPlugin(mapSubschemas(schema, each), dialect);
  for (const key of DEFINITIONS.filter((name) => schema[name])) {
    copy[key] = mapValues(schema[key] as Record<string, JsonSchema>, each);
  }
  return copy;
}

/** Respells what @fastify/swagger would get wrong in one schema, whose subschemas are done. */
export function forPlugin(given: JsonSchema, dialect: string): JsonSchema {
  const misread = dialect === '2.0' ? KEYWORD_NAMES_IN_2_0 : KEYWORD_NAMES;
  const { patternProperties, ...schema } = renameFields(given, disguising(misread));
  // It keeps the first pattern's schema only, and in 2.0 calls that a string.
  if (isRecord(patternProperties)) {
    const anyOf = [...Object.values(patternProperties), schema.additionalProperties].filter(
      Boolean,
    );
    if (anyOf.length > 0) schema.additionalProperties = anyOf.length > 1 ? { anyOf } : anyOf[0];
  }
  // It takes each keyword's value here for a schema, and throws on `default: null`.
  const { additionalProperties: others } = schema;
  if (isRecord(others) && Object.values(others).includes(null)) {
    schema.additionalProperties = { allOf: [others] };
  }
  if (!dialect.startsWith('3.0')) return schema;
  for (const key of ['anyOf', 'oneOf']) {
    if (Array.isArray(schema[key])) schema[key] = keepingNull(schema[key] as JsonSchema[]);
  }
  return schema;
}

/** It turns "this or null" into `nullable`, which an `enum` without null overrules. */
function keepingNull(members: JsonSchema[]): JsonSchema[] {
  if (members.length !== 2 || !members.some(({ type }) => type === 'null')) return members;
  return members.map((member) => {
    if (!member.type || member.type === 'null') return member;
    const { const: only, ...rest } = member;
    const values = only === undefined ? (member.enum as unknown[] | undefined) : [only];
    return values ? { ...rest, enum: [...values, null] } : member;
  });
}
