import { isRecord } from '../../validation/outcome';
import { intersectionOf, objectOf, unionOf, type Declarations } from './printing';

type Schema = Record<string, unknown>;

export interface JsonSchemaReading {
  declarations: Declarations;
  /** Once checked, a field that has a default is always there. */
  fillsDefaults?: boolean;
  /** The types of the strings that have a `format`, where that is not just `string`. */
  formats?: Record<string, string>;
  /** Gives the type for a `$ref` that leads out of the schema. */
  unresolved(ref: string): string;
}

const SCALARS: Record<string, string> = {
  number: 'number',
  integer: 'number',
  boolean: 'boolean',
  null: 'null',
};

/** Writes the type of the values that a JSON Schema allows. */
export function jsonSchemaType(schema: unknown, reading: JsonSchemaReading): string {
  return new JsonSchemaType(plainSchema(schema), reading).root();
}

/** fluent-json-schema's builders give their schema as `valueOf()`. */
export const plainSchema = (schema: unknown): unknown =>
  isRecord(schema) ? schema.valueOf() : schema;

class JsonSchemaType {
  private readonly aliases = new Map<unknown, string>();

  constructor(
    private readonly whole: unknown,
    private readonly reading: JsonSchemaReading,
  ) {}

  root(): string {
    return this.of(this.whole);
  }

  private of(schema: unknown): string {
    if (!isRecord(schema)) return schema === false ? 'never' : 'unknown';
    const each = (list: unknown): string[] => listOf(list).map((inner) => this.of(inner));
    const type = intersectionOf([
      this.own(schema),
      typeof schema.$ref === 'string' ? this.referred(schema.$ref) : 'unknown',
      ...each(schema.allOf),
      ...[schema.anyOf, schema.oneOf].filter(Boolean).map((list) => unionOf(each(list))),
    ]);
    return schema.nullable === true ? unionOf([type, 'null']) : type;
  }

  private own(schema: Schema): string {
    const values = 'const' in schema ? [schema.const] : schema.enum;
    if (Array.isArray(values)) return unionOf(values.map((value) => JSON.stringify(value)));
    const implied = schema.properties ? 'object' : schema.items ? 'array' : undefined;
    const types = [schema.type ?? implied ?? 'any'].flat() as string[];
    return unionOf(
      types.map((type) => {
        if (type === 'object') return this.object(schema);
        if (type === 'string') return this.reading.formats?.[String(schema.format)] ?? 'string';
        return type === 'array' ? this.array(schema) : (SCALARS[type] ?? 'unknown');
      }),
    );
  }

  /** Only a schema that says so has other fields, so that a misspelt one does not compile. */
  private object(schema: Schema): string {
    const { properties = {}, additionalProperties: others, patternProperties = {} } = schema;
    const required = listOf(schema.required) as string[];
    const declared = {
      ...Object.fromEntries(required.map((name) => [name, true])),
      ...(properties as Schema),
    };
    const fields = Object.entries(declared).map(([name, field]) => {
      const isFilled = this.reading.fillsDefaults && isRecord(field) && field.default !== undefined;
      return { name, type: this.of(field), optional: !required.includes(name) && !isFilled };
    });
    const rest = [...Object.values(patternProperties as Schema), ...(others ? [others] : [])];
    if (rest.length === 0 && (fields.length > 0 || others === false)) return objectOf(fields);
    if (rest.length === 0) return isComposed(schema) ? 'unknown' : '{ [key: string]: unknown }';
    const types = [...rest.map((inner) => this.of(inner)), ...fields.map(({ type }) => type)];
    const open = `{ [key: string]: ${unionOf(types)} }`;
    return fields.length > 0 ? intersectionOf([objectOf(fields), open]) : open;
  }

  private array(schema: Schema): string {
    const { items, prefixItems, additionalItems, minItems = 0, maxItems = Infinity } = schema;
    const [leading, rest] = Array.isArray(items)
      ? [items, additionalItems]
      : [listOf(prefixItems), items];
    if (leading.length === 0) return `${this.of(rest)}[]`;
    const types = leading.map(
      (item, index) => this.of(item) + (index < Number(minItems) ? '' : '?'),
    );
    const isClosed = rest === false || Number(maxItems) <= leading.length;
    return `[${[...types, ...(isClosed ? [] : [`...${this.of(rest)}[]`])].join(', ')}]`;
  }

  /** It gets a name, since it may refer to itself. */
  private referred(ref: string): string {
    const target = resolve(ref, this.whole);
    if (target === undefined) return this.reading.unresolved(ref);
    const known = this.aliases.get(target);
    if (known) return known;
    const { declarations } = this.reading;
    const hint = ref.split('/').at(-1) as string;
    const name = declarations.reserve('Schema', hint);
    this.aliases.set(target, name);
    const settled = declarations.defineOnce(name, this.of(target));
    this.aliases.set(target, settled);
    return settled;
  }
}

/** The fields that a value must have, whichever of the schema's choices it follows. */
export function requiredIn(schema: unknown, whole = schema): unknown[] {
  if (!isRecord(schema)) return [];
  const target = typeof schema.$ref === 'string' ? resolve(schema.$ref, whole) : undefined;
  return [
    ...listOf(schema.required),
    ...[target, ...listOf(schema.allOf)].flatMap((part) => requiredIn(part, whole)),
  ];
}

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

const isComposed = (schema: Schema): boolean =>
  ['allOf', 'anyOf', 'oneOf', '$ref'].some((keyword) => keyword in schema);

function resolve(ref: string, whole: unknown): unknown {
  const [id = '', fragment = ''] = ref.split('#');
  const base = id === '' ? whole : withId(id, whole);
  if (fragment !== '' && !fragment.startsWith('/')) return withId(`#${fragment}`, base);
  return fragment
    .split('/')
    .slice(1)
    .map((key) => decodeURIComponent(key).replaceAll('~1', '/').replaceAll('~0', '~'))
    .reduce((at, key) => (Object(at) as Schema)[key], base);
}

function withId(id: string, whole: unknown): unknown {
  const pending = new Set([whole]);
  for (const at of pending) {
    if (typeof at !== 'object' || at === null) continue;
    if ([id, `${id}#`].includes((at as Schema).$id as string)) return at;
    for (const inner of Object.values(at)) pending.add(inner);
  }
  return undefined;
}
