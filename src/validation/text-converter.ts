import { isRecord, joinPath, type Issue, type Source } from './outcome';
import { branchesOf, type Branch, type SchemaNode } from './schema-branches';
import { readBigInt, readBoolean, readDate, readNumber } from './text-values';
import { isFile } from './uploaded-files';

/** Gives a copy of `fields` with their declared types, and notes text that has no such reading. */
export type TextConverter = (fields: unknown, source: Source, issues: Issue[]) => unknown;

/** Marks a schema that has its own answer to a value it cannot read, such as zod's `catch`. */
export const LENIENT = 'x-lenient';

// More than any reply lists. A form can hold 200,000 items.
const MAX_MISREAD = 1000;

interface TextType {
  /** JSON Schema's type names, and "date" for a library's `Date`. */
  types: Set<unknown>;
  /** The only texts that it takes, if every branch for a string lists them. */
  words: Set<unknown> | undefined;
  lenient: boolean;
}

interface FieldType extends TextType {
  item: TextType;
  /** The types of a tuple's items, by position. */
  tuple: TextType[];
}

/** Plans the conversion of flat text fields (a query, a form) from the JSON Schema of the whole. */
export function createTextConverter(root: unknown, shared: Record<string, unknown>): TextConverter {
  const objects = branchesOf([{ schema: root, document: root }], shared);
  const keysAt = (keyword: string): string[] =>
    objects.flatMap(({ schema }) => Object.keys(schema[keyword] ?? {}));
  const typeAt = (pick: (schema: Branch['schema']) => unknown): FieldType => {
    const branches = branchesOf(childrenOf(objects, pick), shared);
    const items = childrenOf(branches, (schema) => [schema.prefixItems, schema.items].flat());
    const lists = branches.filter(({ schema }) => schema.prefixItems ?? schema.items);
    const tuple = childrenOf(
      lists.length === 1 ? lists : [],
      (schema) => [schema.prefixItems, schema.items].find(Array.isArray) ?? [],
    );
    return {
      ...typeOf(branches),
      item: typeOf(branchesOf(items, shared)),
      tuple: tuple.map((node) => typeOf(branchesOf([node], shared))),
    };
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
      else converted[name] = convertField(fields[name], type, name, issues);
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
  const words = branches.map(({ schema }) => {
    if ('const' in schema) return [schema.const];
    return (schema.enum ?? ([schema.type].flat().includes('string') ? undefined : [])) as
      unknown[] | undefined;
  });
  return {
    words: words.includes(undefined) ? undefined : new Set(words.flat()),
    types: new Set(types.map((type) => (type === 'integer' ? 'number' : type))),
    lenient: branches.some(({ schema }) => schema[LENIENT]),
  };
}

function acceptsText({ types }: TextType): boolean {
  return types.size === 0 || types.has('string');
}

function convertField(value: unknown, type: FieldType, path: string, issues: Issue[]): unknown {
  if (!type.types.has('array')) {
    // Ajv would unwrap a list of one and read it by its own, looser rules.
    const isWrapped = Array.isArray(value) && value.length === 1;
    return convertText(isWrapped ? value[0] : value, type, path, issues);
  }
  if (!Array.isArray(value) && !isFile(value)) {
    const alone = convertText(value, type, path, []);
    if (typeof alone !== 'string' || acceptsText(type)) return alone;
  }
  return [value]
    .flat()
    .map((item, index) =>
      convertText(item, type.tuple[index] ?? type.item, joinPath(path, index), issues),
    );
}

const READERS = [
  ['number', readNumber],
  ['bigint', readBigInt],
  ['boolean', readBoolean],
  ['date', readDate],
] as const;

function convertText(text: unknown, type: TextType, path: string, issues: Issue[]): unknown {
  if (typeof text !== 'string') return text;
  const { types, words } = type;
  // A field that is a number or "all" takes text, but not the text "5".
  if (acceptsText(type) && (!words || words.has(text))) return text;
  for (const [name, read] of READERS) {
    const value: unknown = types.has(name) ? read(text) : text;
    if (value !== text) return value;
  }
  if (!type.lenient && !acceptsText(type) && issues.length < MAX_MISREAD) {
    const expected = READERS.map(([name]) => name).filter((name) => types.has(name));
    if (expected.length > 0) issues.push({ path, message: `must be ${expected.join(' or ')}` });
  }
  return text;
}
