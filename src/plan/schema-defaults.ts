import { isRecord } from '../validation/outcome';
import type { RouteSchema } from '../validation/route-schema';
import type { PlanNode } from './plan';

/** Gives each route the schema keys of the groups above it. `nodes` lists parents first. */
export function applySchemaDefaults(nodes: PlanNode[]): void {
  const defaults = new Map<PlanNode | undefined, RouteSchema>();
  for (const node of nodes) {
    const above = defaults.get(node.parent);
    const { declaration } = node;
    const own =
      'schema' in declaration && declaration.kind !== 'task' ? declaration.schema : undefined;
    const schema = above && own ? merge(above, own) : (own ?? above);
    if (schema) defaults.set(node, schema);
    if (above && declaration.kind === 'route') node.declaration = { ...declaration, schema };
  }
}

/** The nearer wins, key by key, and status by status within `response`. */
function merge(outer: RouteSchema, inner: RouteSchema): RouteSchema {
  // A validator in a schema's place is a mistake, which the check has to see as it was written.
  if ('~standard' in inner) return inner;
  const given = Object.entries(inner).filter(([, value]) => value !== undefined);
  const merged: RouteSchema = { ...outer, ...Object.fromEntries(given) };
  if (isByStatus(outer.response) && isByStatus(inner.response))
    merged.response = { ...outer.response, ...inner.response };
  return merged;
}

function isByStatus(response: unknown): response is object {
  return isRecord(response) && !('~standard' in response);
}
