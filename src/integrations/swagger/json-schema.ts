import { isRecord } from '../seam';

export type JsonSchema = Record<string, unknown>;

const SCHEMA_MAPS = ['properties', 'patternProperties', 'dependentSchemas', 'dependencies'];
const DEFINITIONS = ['$defs', 'definitions'];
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

/** What a reference such as `#/$defs/User` points at, if that is a part of `root`. */
export function localTarget(root: JsonSchema, reference: unknown): JsonSchema | undefined {
  if (typeof reference !== 'string' || !/^#(?:\/|$)/.test(reference)) return undefined;
  let target: unknown = root;
  for (const step of reference.split('/').slice(1)) {
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    const holder = Object(target) as JsonSchema;
    target = holder[key] ?? holder[decodeURIComponent(key)];
  }
  return isRecord(target) ? target : undefined;
}

/** Respells the keywords that differ between JSON Schema's drafts and OpenAPI's versions. */
export function inDialect(schema: JsonSchema, dialect: string): JsonSchema {
  const { items, additionalItems, ...rest } = schema;
  const modern = Array.isArray(items)
    ? {
        ...rest,
        prefixItems: items,
        ...(additionalItems !== undefined && { items: additionalItems }),
      }
    : schema;
  return /^(?:2|3\.0)/.test(dialect) ? beforeOpenApi31(modern) : modern;
}

function beforeOpenApi31(schema: JsonSchema): JsonSchema {
  const { prefixItems, propertyNames: _names, ...older } = schema;
  if (prefixItems) older.items = { anyOf: prefixItems };
  if (older.type === 'array') older.items ??= {};
  for (const [exclusive, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (typeof older[exclusive] !== 'number') continue;
    Object.assign(older, { [bound]: older[exclusive], [exclusive]: true });
  }
  return older;
}
