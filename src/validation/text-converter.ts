import { isRecord, joinPath, type Issue, type Source } from './outcome';
import { branchesOf, type Branch, type SchemaNode } from './schema-branches';
import { readBoolean, readDate, readNumber } from './text-values';

/** Gives a copy of `fields` with their declared types, and notes text that has no such reading. */
export type TextConverter = (fields: unknown, source: Source, issues: Issue[]) => unknown;

/** Marks a schema that has its own answer to a value it cannot read, such as zod's `catch`. */
export const LENIENT = 'x-lenient';

interface TextType {
  /** JSON Schema's type names, and "date" for a library's `Date`. */
  types: Set<unknown>;
  lenient: boolean;
}

interface FieldType extends TextType {
  item: TextType;
}

/** Plans the conversion of flat text fields (a query, a form) from the JSON Schema of the whole. */
export function createTextConverter(root: unknown, shared: Record<string, unknown>): TextConverter {
  const objects = branchesOf([{ schema: root, document: root }], shared);
  const keysAt = (keyword: string): string[] =>
    objects.flatMap(({ schema }) => Object.keys(schema[keyword] ?? {}));
  const typeAt = (pick: (schema: Branch['schema']) => unknown): FieldType => {
    const branches = branchesOf(childrenOf(objects, pick), shared);
    const items = childrenOf(branches, (schema) => [schema.prefixItems, schema.items].flat());
    return { ...typeOf(branches), item: typeOf(branchesOf(items, shared)) };
  };
  const memberType = (keyword: string, key: string): FieldType =>
    typeAt((schema) => (schema[keyword] as Branch['schema'] | undefined)?.[key]);

  const names = new Set(keysAt('properties'));
  const declared = new Map([...names].map((name) => [name, memberType('properties', name)]));
  const patterns = keysAt('patternProperties').map((source) => ({
    pattern: new RegExp(source, 'u'),
    type: memberType('patternProperties', source),
  }));
  const others = typeAt((schema) => schema.additionalProperties);
  const isOpen = others.types.size > 0 || patterns.length > 0;

  return (fields, source, issues) => {
    if (!isRecord(fields)) return fields;
    const converted = { ...fields };
    for (const name of isOpen ? Object.keys(fields) : names) {
      if (!Object.hasOwn(fields, name)) continue;
      const type =
        declared.get(name) ?? patterns.find(({ pattern }) => pattern.test(name))?.type ?? others;
      if (source === 'form' && fields[name] === '' && !acceptsText(type)) delete converted[name];
      else converted[name] = convertField(fields[name], type, source, name, issues);
    }
    return converted;
  };
}

function childrenOf(parents: Branch[], pick: (schema: Branch['schema']) => unknown): SchemaNode[] {
  return parents.flatMap(({ schema, document }) =>
    [pick(schema)].flat().map((child) => ({ schema: child, document })),
  );
}

function typeOf(branches: Branch[]): TextType {
  const types = branches.flatMap(({ schema }) => {
    if (schema.type !== undefined) return schema.type;
    const values = 'const' in schema ? [schema.const] : ((schema.enum ?? []) as unknown[]);
    return values.map((value) => typeof value);
  });
  return {
    types: new Set(types.map((type) => (type === 'integer' ? 'number' : type))),
    lenient: branches.some(({ schema }) => schema[LENIENT]),
  };
}

function acceptsText({ types }: TextType): boolean {
  return types.size === 0 || types.has('string');
}

function convertField(
  value: unknown,
  type: FieldType,
  source: Source,
  path: string,
  issues: Issue[],
): unknown {
  if (!type.types.has('array')) {
    // Ajv would unwrap a list of one and read it by its own, looser rules.
    const isWrapped = Array.isArray(value) && value.length === 1;
    return convertText(isWrapped ? value[0] : value, type, source, path, issues);
  }
  if (!Array.isArray(value)) {
    const alone = convertText(value, type, source, path, []);
    if (typeof alone !== 'string' || acceptsText(type)) return alone;
  }
  return [value]
    .flat()
    .map((item, index) => convertText(item, type.item, source, joinPath(path, index), issues));
}

function convertText(
  text: unknown,
  type: TextType,
  source: Source,
  path: string,
  issues: Issue[],
): unknown {
  if (typeof text !== 'string' || acceptsText(type)) return text;
  const { types } = type;
  let value: unknown = text;
  if (types.has('number')) value = readNumber(text);
  if (value === text && types.has('boolean')) value = readBoolean(text, source);
  if (value === text && types.has('date')) value = readDate(text);
  if (text === '' && types.has('null')) value = null;
  if (value === text && !type.lenient) {
    const expected = ['number', 'boolean', 'date'].filter((name) => types.has(name));
    if (expected.length > 0) issues.push({ path, message: `must be ${expected.join(' or ')}` });
  }
  return value;
}
