import { isRecord } from '../../seam';
import type { JsonSchema } from '../json-schema';

/** Respells what @fastify/swagger would get wrong in one schema, whose subschemas are done. */
export function forPlugin(given: JsonSchema, dialect: string): JsonSchema {
  const { patternProperties, ...schema } = given;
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
