import { isRecord } from '../outcome';
import { branchesOf, type Branch, type SchemaNode } from '../schema-branches';
import { hasToJson } from './to-json-data';

type Schema = Branch['schema'];

/** Leaves out the fields that a JSON Schema does not declare, for a library that keeps them. */
export function prune(value: unknown, nodes: SchemaNode[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const branches = branchesOf(nodes, {}).filter(({ schema }) => mayDescribe(schema, value));
  const inner = (pick: (schema: Schema) => unknown): SchemaNode[] =>
    branches
      .map(({ schema, document }) => ({ schema: pick(schema), document }))
      .filter(({ schema }) => schema !== undefined && schema !== false);

  if (Array.isArray(value)) {
    return value.map((item, index) =>
      prune(
        item,
        inner(({ items, additionalItems }) =>
          Array.isArray(items) ? (items[index] ?? additionalItems) : items,
        ),
      ),
    );
  }
  const namesFields = branchesOf(nodes, {}).some(
    ({ schema }) => schema.properties ?? schema.additionalProperties,
  );
  if (!namesFields || (hasToJson(value) && branches.every(({ schema }) => !schema.properties))) {
    return value;
  }
  const declared = branches.flatMap(({ schema }) => Object.keys(schema.properties ?? {}));
  const fields = [...new Set([...declared, ...Object.keys(value)])].flatMap((name) => {
    const schemas = inner(({ properties, additionalProperties }) =>
      isRecord(properties) && Object.hasOwn(properties, name)
        ? properties[name]
        : additionalProperties,
    );
    return schemas.length > 0 ? [[name, prune((value as Schema)[name], schemas)]] : [];
  });
  return Object.fromEntries(fields);
}

/** False for a member of a union that the value is plainly not, whose fields must not count. */
function mayDescribe({ required = [], properties = {} }: Schema, value: object): boolean {
  if ((required as string[]).some((name) => !(name in value))) return false;
  return Object.entries(properties as Schema).every(([name, field]) => {
    const given = (value as Schema)[name];
    if (!isRecord(field) || given === undefined) return true;
    const allowed = 'const' in field ? [field.const] : field.enum;
    return !Array.isArray(allowed) || allowed.includes(given);
  });
}
