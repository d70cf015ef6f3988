import { unescapePointer } from './ajv-details';
import { isRecord } from './outcome';

/** A place in a JSON Schema, with the document that its `#` references point into. */
export interface SchemaNode {
  schema: unknown;
  document: unknown;
}

export interface Branch extends SchemaNode {
  schema: Record<string, unknown>;
}

const COMBINATORS = ['allOf', 'anyOf', 'oneOf', 'then', 'else'];
const CONDITIONS = ['if', 'not'];

/** Every schema that describes the same value as `nodes`, through references and combinators. */
export function branchesOf(
  nodes: SchemaNode[],
  shared: Record<string, unknown>,
  keywords: string[] = COMBINATORS,
): Branch[] {
  const found = new Map<unknown, Branch>();
  const visit = ({ schema, document }: SchemaNode): void => {
    if (!isRecord(schema) || found.has(schema)) return;
    found.set(schema, { schema, document });
    if (typeof schema.$ref === 'string') visit(follow(schema.$ref, document, shared));
    for (const child of keywords.flatMap((keyword) => schema[keyword] ?? [])) {
      visit({ schema: child, document });
    }
  };
  nodes.forEach(visit);
  return [...found.values()];
}

/** The names of all the top-level properties that a schema has anything to say about. */
export function namesIn(root: unknown, shared: Record<string, unknown>): string[] {
  const nodes = [{ schema: root, document: root }];
  return branchesOf(nodes, shared, [...COMBINATORS, ...CONDITIONS]).flatMap(({ schema }) => {
    const dependencies = Object.entries(schema.dependencies ?? {});
    return [
      ...Object.keys(schema.properties ?? {}),
      ...((schema.required ?? []) as string[]),
      ...dependencies.flatMap(([name, needs]) => [
        name,
        ...(Array.isArray(needs) ? (needs as string[]) : namesIn(needs, shared)),
      ]),
    ];
  });
}

function follow(ref: string, current: unknown, shared: Record<string, unknown>): SchemaNode {
  const [id = '', fragment = ''] = ref.split('#');
  const document = id === '' ? current : (shared[id] ?? shared[`${id}#`] ?? findById(current, id));
  if (fragment !== '' && !fragment.startsWith('/')) {
    return { schema: findById(document, `#${fragment}`), document };
  }
  const schema = fragment
    .split('/')
    .slice(1)
    .map((segment) => unescapePointer(decodeURIComponent(segment)))
    .reduce((node, key) => (node as Record<string, unknown> | undefined)?.[key], document);
  return { schema, document };
}

function findById(node: unknown, id: string): unknown {
  if (typeof node !== 'object' || node === null) return undefined;
  if ((node as { $id?: unknown }).$id === id) return node;
  for (const child of Object.values(node)) {
    const found = findById(child, id);
    if (found) return found;
  }
  return undefined;
}
