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

interface ValibotSchema {
  type: string;
  kind: string;
  pipe?: ValibotSchema[];
  entries?: Record<string, ValibotSchema>;
  wrapped?: ValibotSchema;
  item?: ValibotSchema;
}

const RETYPING =
  /^(?:(?:raw_)?transform|to_(?:bigint|boolean|date|number|string)|parse_\w+|stringify_json|find_item|(?:map|reduce)_items)$/;

/** Whether a pipe's last schema comes before an action that may change the type. */
function endsUntyped(schema: ValibotSchema | undefined): boolean {
  const last = schema?.pipe?.findLast(({ kind, type }) => kind === 'schema' || RETYPING.test(type));
  return last !== undefined && (last.kind !== 'schema' || endsUntyped(last));
}

/** The converter would give such a pipe its input's type, and shows a pipe only through its parent. */
function valibotOptions(side: Side): JsonSchema {
  const overrideSchema = (context: {
    valibotSchema: ValibotSchema;
    jsonSchema: JsonSchema;
  }): JsonSchema | undefined => {
    const { valibotSchema: schema, jsonSchema } = context;
    if (schema.type === 'date') return { ...DATE };
    if (/^(?:file|blob)$/.test(schema.type)) return { type: 'string', format: 'binary' };
    if (side === 'input') return undefined;
    for (const [name, field] of Object.entries(schema.entries ?? {})) {
      if (endsUntyped(field)) (jsonSchema.properties as JsonSchema)[name] = {};
    }
    if (endsUntyped(schema.item)) jsonSchema.items = {};
    return endsUntyped(schema.wrapped) ? {} : undefined;
  };
  return { errorMode: 'ignore', overrideSchema };
}

/** What a Standard Schema takes or gives, as JSON Schema. Undefined if its library cannot tell. */
export function describeStandard(schema: StandardSchemaV1, side: Side): JsonSchema | undefined {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  const libraryOptions =
    vendor === 'zod' ? ZOD_OPTIONS : vendor === 'valibot' ? valibotOptions(side) : {};
  const isValibotOutput = vendor === 'valibot' && side === 'output';
  if (isValibotOutput && endsUntyped(schema as unknown as ValibotSchema)) return {};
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
