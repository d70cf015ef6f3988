import { isRecord } from '../seam';

export type JsonSchema = Record<string, unknown>;

/** What a schema takes, or what it gives. */
export type Side = 'input' | 'output';

const SCHEMA_MAPS = ['properties', 'patternProperties', 'dependentSchemas', 'dependencies'];
export const DEFINITIONS = ['$defs', 'definitions'];
const SCHEMAS = [
  ...['items', 'prefixItems', 'additionalItems', 'unevaluatedItems', 'contains'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames'],
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'],
];

export function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

/** A copy with these keys and the `x-` extensions. */
export function only(keys: string[], object: JsonSchema): JsonSchema {
  const kept = Object.entries(object).filter(
    ([key, value]) => value !== undefined && (keys.includes(key) || key.startsWith('x-')),
  );
  return Object.fromEntries(kept);
}

/** A copy with each direct subschema changed, and no definitions. Data, as in `default`, is kept. */
export function mapSubschemas(
  schema: JsonSchema,
  change: (subschema: JsonSchema) => JsonSchema,
): JsonSchema {
  const visit = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(visit);
    return isRecord(value) ? change(value) : value;
  };
  const entries = Object.entries(schema).flatMap(([key, value]): [string, unknown][] => {
    if (value === undefined || DEFINITIONS.includes(key)) return [];
    if (SCHEMAS.includes(key)) return [[key, visit(value)]];
    return [[key, SCHEMA_MAPS.includes(key) && isRecord(value) ? mapValues(value, visit) : value]];
  });
  return Object.fromEntries(entries);
}

/** What a reference such as `#/$defs/User` or `User` points at, if that is a part of `root`. */
export function localTarget(root: JsonSchema, reference: unknown): JsonSchema | undefined {
  if (typeof reference !== 'string') return undefined;
  if (!/^#(?:\/|$)/.test(reference)) return definitionNamed(root, reference);
  let target: unknown = root;
  for (const step of reference.split('/').slice(1)) {
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    const holder = Object(target) as JsonSchema;
    target = holder[key] ?? holder[decodeURIComponent(key)];
  }
  return isRecord(target) ? target : undefined;
}

/** The definition of `root` that a reference names by its `$id`. */
function definitionNamed(root: JsonSchema, reference: string): JsonSchema | undefined {
  return DEFINITIONS.flatMap((key) => Object.values(root[key] ?? {}))
    .filter(isRecord)
    .find(({ $id }) => $id === reference || `${String($id)}#` === reference);
}
