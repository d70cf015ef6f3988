import { isRecord } from './outcome';
import { branchesOf, type Branch, type SchemaNode } from './schema-branches';

type Schema = Branch['schema'];

// A schema that contains itself has endless places, and requests choose which are read.
const MAX_KEPT_PLACES = 10_000;

/** What any branch of a JSON Schema allows at one place. Places within are read on first use. */
export class DeclaredTypes {
  /** JSON Schema's type names. Empty where the schema names none. */
  readonly types: Set<unknown>;
  private readonly branches: Branch[];
  private readonly within = new Map<string, DeclaredTypes>();
  private readonly patterns: [string, RegExp][];
  private readonly tupleLength: number;
  private named: string[] | undefined;

  constructor(
    nodes: SchemaNode[],
    private readonly shared: Record<string, unknown>,
    private readonly kept = { places: 0 },
  ) {
    this.branches = branchesOf(nodes, shared);
    const schemas = this.branches.map(({ schema }) => schema);
    this.types = new Set(schemas.flatMap(typesOf));
    this.patterns = schemas
      .flatMap((schema) => Object.keys(schema.patternProperties ?? {}))
      .map((source) => [source, new RegExp(source, 'u')]);
    this.tupleLength = Math.max(0, ...schemas.map((schema) => tupleOf(schema).length));
  }

  static of(root: unknown, shared: Record<string, unknown>): DeclaredTypes {
    return new DeclaredTypes([{ schema: root, document: root }], shared);
  }

  get isDeclared(): boolean {
    return this.branches.length > 0;
  }

  /** The fields that some branch names. */
  get names(): string[] {
    return (this.named ??= this.branches.flatMap(({ schema }) =>
      Object.keys(schema.properties ?? {}),
    ));
  }

  field(name: string): DeclaredTypes {
    if (this.branches.some(({ schema }) => member(schema.properties, name) !== undefined)) {
      return this.child(`.${name}`, (schema) => member(schema.properties, name));
    }
    // Other names share an entry, so that requests cannot make the map grow.
    const source = this.patterns.find(([, pattern]) => pattern.test(name))?.[0];
    return source === undefined
      ? this.child('*', (schema) => schema.additionalProperties)
      : this.child(`/${source}`, (schema) => member(schema.patternProperties, source));
  }

  item(index: number): DeclaredTypes {
    const position = Math.min(index, this.tupleLength);
    return this.child(
      String(position),
      (schema) =>
        tupleOf(schema)[position] ??
        (Array.isArray(schema.items) ? schema.additionalItems : schema.items),
    );
  }

  private child(key: string, pick: (schema: Schema) => unknown): DeclaredTypes {
    if (!this.isDeclared) return this;
    let child = this.within.get(key);
    if (!child) {
      const nodes = this.branches.map(({ schema, document }) => ({
        schema: pick(schema),
        document,
      }));
      child = new DeclaredTypes(nodes, this.shared, this.kept);
      if (++this.kept.places <= MAX_KEPT_PLACES) this.within.set(key, child);
    }
    return child;
  }
}

function member(members: unknown, name: string): unknown {
  return isRecord(members) && Object.hasOwn(members, name) ? members[name] : undefined;
}

function tupleOf({ prefixItems, items }: Schema): unknown[] {
  const tuple = prefixItems ?? items;
  return Array.isArray(tuple) ? tuple : [];
}

function typesOf(schema: Schema): unknown[] {
  if (schema.type !== undefined) return [schema.type, schema.nullable ? 'null' : []].flat();
  const values = 'const' in schema ? [schema.const] : schema.enum;
  return Array.isArray(values) ? values.map(typeOfValue) : [];
}

export function typeOfValue(value: unknown): string {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}
