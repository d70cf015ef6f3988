import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { describeZod, type ZodNode } from './describe-zod';
import { describeValibot, type ValibotNode } from './valibot';

/** What a schema takes as input, as JSON Schema, as far as its library tells. */
export function inputTypesOf(schema: StandardSchemaV1): unknown {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  if (vendor === 'valibot') return describeValibot(schema as unknown as ValibotNode);
  if (vendor === 'zod' && ('_zod' in schema || '_def' in schema)) {
    return describeZod(schema as ZodNode);
  }
  try {
    return jsonSchema?.input({ target: 'draft-07' });
  } catch {
    // The standard lets a library throw for a schema that JSON Schema cannot express.
    return undefined;
  }
}
