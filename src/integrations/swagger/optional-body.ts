import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isFluentSchema, isRecord, isStandardSchema } from '../seam';
import { localTarget, type JsonSchema } from './json-schema';

type Shared = Record<string, JsonSchema>;

// A schema's own check may wait for something that only a running app has.
const PATIENCE = 1000;

/** Whether a request with no body passes the schema. A class always needs an object. */
export async function allowsNoBody(schema: unknown, shared: Shared): Promise<boolean> {
  if (isStandardSchema(schema)) return takesUndefined(schema);
  const plain: unknown = isFluentSchema(schema) ? schema.valueOf() : schema;
  if (!isRecord(plain)) return plain === true;
  // JSON Schema is shown null for a missing body.
  return !plain.content && takesNull(plain, plain, shared, []);
}

/** Its JSON Schema cannot tell: that of `z.object().optional()` is that of the object. */
async function takesUndefined(schema: StandardSchemaV1): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  try {
    const late = new Promise<undefined>(
      (resolve) => (timer = setTimeout(resolve, PATIENCE, undefined)),
    );
    const result = await Promise.race([schema['~standard'].validate(undefined), late]);
    return result !== undefined && !result.issues;
  } catch {
    // A request would fail in the same way.
    return false;
  } finally {
    clearTimeout(timer);
  }
}

function takesNull(schema: unknown, root: JsonSchema, shared: Shared, path: unknown[]): boolean {
  if (!isRecord(schema)) return schema !== false;
  if (path.includes(schema)) return false;
  const takes = (member: unknown, base = root): boolean =>
    takesNull(member, base, shared, [...path, schema]);
  const follow = (reference: string): boolean => {
    const local = localTarget(root, reference);
    if (local) return takes(local);
    const [id = '', pointer = ''] = reference.split('#');
    const base = shared[id] ?? shared[`${id}#`];
    return base !== undefined && takes(localTarget(base, `#${pointer}`) ?? false, base);
  };
  const lists = schema as Record<string, unknown[] | undefined>;
  return (
    (schema.type === undefined ||
      schema.nullable === true ||
      [schema.type].flat().includes('null')) &&
    (schema.const ?? null) === null &&
    (lists.enum?.includes(null) ?? true) &&
    (lists.allOf?.every((member) => takes(member)) ?? true) &&
    (lists.anyOf?.some((member) => takes(member)) ?? true) &&
    (lists.oneOf === undefined || lists.oneOf.filter((member) => takes(member)).length === 1) &&
    (schema.not === undefined || !takes(schema.not)) &&
    (schema.if === undefined || takes(takes(schema.if) ? schema.then : schema.else)) &&
    (typeof schema.$ref !== 'string' || follow(schema.$ref))
  );
}
