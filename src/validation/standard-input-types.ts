import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { describeZod, isZod } from './zod-internals';
import { describeValibot, type ValibotNode } from './valibot-internals';

/** What a schema takes as input, as JSON Schema, as far as its library tells. */
export function inputTypesOf(schema: StandardSchemaV1): unknown {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  if (vendor === 'valibot') return describeValibot(schema as unknown as ValibotNode);
  if (isZod(schema)) return describeZod(schema);
  try {
    return jsonSchema?.input({ target: 'draft-07' });
  } catch {
    // The standard lets a library throw for a schema that JSON Schema cannot express.
    return undefined;
  }
}
