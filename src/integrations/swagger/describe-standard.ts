import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { inputTypesOf, isZod4, isZodDate, loadPeer, missingPeers } from '../seam';
import { mapSubschemas, type JsonSchema, type Side } from './json-schema';

type Convert = (schema: unknown, options: object) => JsonSchema;

const DATE = { type: 'string', format: 'date-time' };

const ZOD_OPTIONS = {
  unrepresentable: 'any',
  override(context: { zodSchema: object; jsonSchema: object }): void {
    if (isZodDate(context.zodSchema)) Object.assign(context.jsonSchema, DATE);
  },
};

const VALIBOT_OPTIONS = {
  errorMode: 'ignore',
  overrideSchema: ({ valibotSchema }: { valibotSchema: { type: string } }) =>
    valibotSchema.type === 'date' ? { ...DATE } : undefined,
};

/** What a Standard Schema takes or gives, as JSON Schema. Undefined if its library cannot tell. */
export function describeStandard(schema: StandardSchemaV1, side: Side): JsonSchema | undefined {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  const libraryOptions =
    vendor === 'zod' ? ZOD_OPTIONS : vendor === 'valibot' ? VALIBOT_OPTIONS : {};
  try {
    if (jsonSchema) return jsonSchema[side]({ target: 'draft-07', libraryOptions });
    if (vendor === 'valibot') {
      const convert = converterIn('@valibot/to-json-schema', 'toJsonSchema');
      return convert?.(schema, { ...libraryOptions, typeMode: side });
    }
    if (!isZod4(schema)) return undefined;
    const convert = converterIn('zod/v4/core', 'toJSONSchema');
    return convert?.(schema, { ...libraryOptions, io: side, target: 'draft-07' });
  } catch {
    // The standard lets a library throw for a schema that JSON Schema cannot express.
    return undefined;
  }
}

function converterIn(name: string, member: string): Convert | undefined {
  if (missingPeers('Swagger', [name]).length > 0) return undefined;
  return loadPeer<Record<string, Convert>>('Swagger', name)[member];
}

// A schema may contain itself.
const OUTLINE_DEPTH = 5;

/** The names and types of a schema's fields, which is all that validation itself knows of them. */
export function outlineStandard(schema: StandardSchemaV1): JsonSchema {
  return outline((inputTypesOf(schema) ?? {}) as JsonSchema, OUTLINE_DEPTH);
}

function outline(schema: JsonSchema, depth: number): JsonSchema {
  if (depth < 0) return {};
  if (schema.type === 'date') return DATE;
  if (schema.type === 'bigint') return { type: 'integer' };
  if (Array.isArray(schema.anyOf)) {
    const members = (schema.anyOf as JsonSchema[]).filter(Boolean);
    const anyOf = members.map((member) => outline(member, members.length > 1 ? depth - 1 : depth));
    return anyOf.length > 1 ? { anyOf } : (anyOf[0] ?? {});
  }
  const { items } = schema;
  const whole = Array.isArray(items) ? { ...schema, items: { anyOf: items } } : schema;
  return mapSubschemas(whole, (subschema) => outline(subschema, depth - 1));
}
