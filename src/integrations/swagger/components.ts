import { forPlugin } from './dialects/for-plugin';
import { localTarget, mapSubschemas, type JsonSchema } from './json-schema';

/** The document's named schemas. Inside a document, `#/$defs/User` would point at nothing. */
export class Components {
  private readonly names = new Map<string, string>();

  constructor(
    readonly schemas: Record<string, JsonSchema>,
    private readonly dialect: string,
  ) {}

  /** Gives `schema` as the document can hold it, having moved what it refers to into `schemas`. */
  embed(schema: JsonSchema, root = schema, base = root): JsonSchema {
    const own = typeof schema.$id === 'string' && !schema.$id.startsWith('#') ? schema : base;
    const copy = mapSubschemas(schema, (subschema) => this.embed(subschema, root, own));
    // A pointer starts at the nearest `$id`. A name may be that of any of the root's definitions.
    const holder = localTarget(own, schema.$ref) ? own : root;
    const target = localTarget(holder, schema.$ref);
    if (!target) return forPlugin(copy, this.dialect);

    const folder = this.dialect === '2.0' ? 'definitions' : 'components/schemas';
    const reference = { $ref: `#/${folder}/${this.nameOf(schema.$ref as string, target, holder)}` };
    const { $ref: _local, $schema: _draft, ...siblings } = copy;
    if (Object.keys(siblings).length === 0) return reference;
    // @fastify/swagger drops whatever stands beside a reference.
    const allOf = [reference, ...((siblings.allOf ?? []) as unknown[])];
    return forPlugin({ ...siblings, allOf }, this.dialect);
  }

  private nameOf(reference: string, target: JsonSchema, root: JsonSchema): string {
    const last =
      reference === '#'
        ? target.title
        : reference
            .replace(/^#(?!\/)|#$/g, '')
            .split('/')
            .at(-1);
    const wanted = (typeof last === 'string' ? last : 'Schema').replace(/[^\w.-]/g, '_');
    const key = JSON.stringify([wanted, ...reachableFrom(target, root)]);
    const known = this.names.get(key);
    if (known) return known;

    let name = wanted;
    for (let count = 2; name in this.schemas; count++) name = `${wanted}${count}`;
    this.names.set(key, name);
    // The name is taken first, because a schema may contain itself.
    this.schemas[name] = {};
    const { $id: _id, ...embedded } = this.embed(target, root);
    this.schemas[name] = embedded;
    return name;
  }
}

/** Two schemas of one name are the same only if all that they refer to is. */
function reachableFrom(start: JsonSchema, root: JsonSchema): Set<JsonSchema> {
  const found = new Set([start]);
  const visit = (schema: JsonSchema): JsonSchema => {
    found.add(localTarget(root, schema.$ref) ?? start);
    return mapSubschemas(schema, visit);
  };
  for (const schema of found) visit(schema);
  return found;
}
