import { LENIENT } from './text-converter';

/** A schema of zod 4 (full or mini) or of zod 3. */
export interface ZodNode {
  _zod?: { def: Definition };
  _def?: Definition;
}

type Shape = Record<string, ZodNode>;

interface Definition extends Partial<Record<ChildKey, ZodNode>> {
  /** The kind in zod 4. In zod 3, an array's item or a brand's schema. */
  type?: string | ZodNode;
  /** The kind in zod 3. */
  typeName?: string;
  shape?: Shape | (() => Shape);
  options?: ZodNode[];
  items?: ZodNode[];
  getter?: () => ZodNode;
  effect?: { type: string };
  value?: unknown;
  values?: object;
  entries?: object;
}

type ChildKey =
  'innerType' | 'in' | 'schema' | 'left' | 'right' | 'element' | 'catchall' | 'valueType';

type Describe = (node: ZodNode | undefined) => object | undefined;

const PLAIN_KINDS = new Set(['string', 'number', 'boolean', 'date', 'null']);

/** Reads zod's own definitions, because only the full build of a recent zod gives JSON Schema. */
export function describeZod(root: ZodNode): object | undefined {
  const described = new Map<Definition, object>();
  const describe: Describe = (node) => {
    const def = node?._zod?.def ?? node?._def;
    if (!def) return undefined;
    const known = described.get(def);
    if (known) return known;
    // Noted before it is filled in, because a schema may contain itself.
    const anyOf: object[] = [];
    described.set(def, { anyOf });
    anyOf.push(describeDefinition(def, describe));
    return { anyOf };
  };
  return describe(root);
}

function describeDefinition(def: Definition, describe: Describe): object {
  const kind = def.typeName?.slice('Zod'.length).toLowerCase() ?? (def.type as string);
  if (PLAIN_KINDS.has(kind)) return { type: kind };
  // The function of a `preprocess` expects the original text.
  if (kind === 'transform' || def.effect?.type === 'preprocess') return { type: 'string' };

  switch (kind) {
    case 'template_literal':
      return { type: 'string' };
    case 'object':
    case 'record':
      return {
        type: 'object',
        properties: describeShape(def.shape, describe),
        additionalProperties: describe(def.catchall ?? def.valueType),
      };
    case 'array':
    case 'tuple':
      return describeList(def.items ?? [def.element ?? (def.type as ZodNode)], describe);
    case 'literal':
    case 'enum':
    case 'nativeenum':
      return { enum: valuesOf(def) };
    case 'nullable':
      return { anyOf: [describe(def.innerType), { type: 'null' }] };
    case 'branded':
      return { anyOf: [describe(def.type as ZodNode)] };
    case 'lazy':
      return { anyOf: [describe(def.getter?.())] };
    default: {
      const inner = def.options ?? [def.innerType ?? def.in ?? def.schema, def.left, def.right];
      return { anyOf: inner.map(describe), [LENIENT]: kind === 'catch' };
    }
  }
}

// Fields and items are described when they are read, because a lazy schema can be endless.

function describeList(items: ZodNode[], describe: Describe): object {
  return {
    type: 'array',
    get items() {
      return items.map(describe);
    },
  };
}

function describeShape(shape: Definition['shape'], describe: Describe): object {
  const fields = typeof shape === 'function' ? shape() : (shape ?? {});
  const properties = {};
  for (const name of Object.keys(fields)) {
    Object.defineProperty(properties, name, {
      enumerable: true,
      get: () => describe(fields[name]),
    });
  }
  return properties;
}

function valuesOf({ entries, values, value }: Definition): unknown[] {
  const members = (entries ?? values ?? [value]) as Record<string, unknown>;
  if (Array.isArray(members)) return members;
  // A numeric TypeScript enum also maps each number back to its name.
  return Object.values(members).filter((member) => typeof members[String(member)] !== 'number');
}
