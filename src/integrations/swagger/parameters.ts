import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../seam';
import { localTarget, mapValues, only, type JsonSchema } from './json-schema';

interface Fields {
  /** Each field's schemas, of which one has to hold. */
  properties: Map<string, unknown[]>;
  required: string[];
  /** References to shared schemas, which only the plugin can read. */
  shared: JsonSchema[];
}

/** An object's fields in one flat schema, since each is a parameter of its own. */
export function asParameters(root: JsonSchema): JsonSchema | undefined {
  const { properties, required, shared } = fieldsOf(root, root, []);
  if (properties.size === 0 && shared.length === 0) return undefined;
  const own = {
    ...only(['style', 'explode', 'allowReserved'], root),
    type: 'object',
    properties: mapValues(Object.fromEntries(properties), (anyOf) =>
      notNull(anyOf.length === 1 ? anyOf[0] : { anyOf }),
    ),
    required,
  };
  return shared.length > 0 ? { allOf: [...shared, own] } : own;
}

function fieldsOf(schema: unknown, root: JsonSchema, path: unknown[]): Fields {
  const fields: Fields = { properties: new Map(), required: [], shared: [] };
  if (!isRecord(schema) || path.includes(schema)) return fields;
  const membersOf = (members: unknown): Fields[] =>
    [members ?? []]
      .flat()
      .filter((member) => !isRecord(member) || member.type !== 'null')
      .map((member) => fieldsOf(member, root, [...path, schema]));

  const target = localTarget(root, schema.$ref);
  if (schema.$ref && !target) fields.shared.push({ $ref: schema.$ref });
  for (const member of [...membersOf(target), ...membersOf(schema.allOf)]) add(fields, member);
  for (const choices of [schema.anyOf, schema.oneOf]) add(fields, eitherOf(membersOf(choices)));
  const own = Object.entries(isRecord(schema.properties) ? schema.properties : {});
  add(fields, {
    properties: new Map(own.map(([name, field]) => [name, [field]])),
    required: Array.isArray(schema.required) ? (schema.required as string[]) : [],
    shared: [],
  });
  return fields;
}

function add(fields: Fields, { properties, required, shared }: Fields): void {
  for (const [name, schemas] of properties) {
    const known = fields.properties.get(name);
    const both = known && !isDeepStrictEqual(known, schemas);
    const allOf = [known, schemas].map((anyOf) => (anyOf?.length === 1 ? anyOf[0] : { anyOf }));
    fields.properties.set(name, both ? [{ allOf }] : schemas);
  }
  fields.required = [...new Set([...fields.required, ...required])];
  fields.shared.push(...shared);
}

/** A field is required only if every choice requires it. */
function eitherOf(choices: Fields[]): Fields {
  const properties = new Map<string, unknown[]>();
  for (const [name, schemas] of choices.flatMap((choice) => [...choice.properties])) {
    const known = properties.get(name) ?? [];
    const fresh = schemas.filter((one) => !known.some((other) => isDeepStrictEqual(one, other)));
    properties.set(name, [...known, ...fresh]);
  }
  const required = (choices[0]?.required ?? []).filter((name) =>
    choices.every((choice) => choice.required.includes(name)),
  );
  return { properties, required, shared: choices.flatMap((choice) => choice.shared) };
}

/** A URL cannot say null, and the page has no input for a parameter of two types. */
function notNull(field: unknown): unknown {
  if (!isRecord(field)) return field;
  if (Array.isArray(field.anyOf)) {
    const { anyOf, ...rest } = field;
    const others = (anyOf as JsonSchema[]).filter((member) => member.type !== 'null');
    return others.length === 1 ? { ...others[0], ...rest } : field;
  }
  if (!Array.isArray(field.type) || field.type.length < 2) return field;
  const types = field.type.filter((type) => type !== 'null');
  const values = (field.enum as unknown[] | undefined)?.filter((value) => value !== null);
  return { ...field, type: types.length === 1 ? types[0] : types, ...(values && { enum: values }) };
}

/** OpenAPI wants exactly the path's parameters, whichever of them the schema names. */
export function paramsFor(names: string[], schema: JsonSchema | undefined): JsonSchema | undefined {
  if (names.length === 0) return undefined;
  if (schema?.allOf) return schema;
  const declared = (schema?.properties ?? {}) as JsonSchema;
  const fields = names.map((name) => [name, declared[name] ?? { type: 'string' }]);
  return { type: 'object', properties: Object.fromEntries(fields) };
}
