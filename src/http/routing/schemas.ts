import type { Fault } from '../../errors/fault';
import { ancestorsOf, isKind, uploadsOf } from '../../plan/nodes';
import type { Plan, PlanNode, RouteNode } from '../../plan/plan';
import { compilerFor } from '../../plan/schema-compiler';
import type { CompiledSchema } from '../../validation/compile';
import { loadResponses } from '../../validation/load';
import { misplacedOptions } from '../../validation/route-options';
import type { RouteSchema } from '../../validation/route-schema';
import { takingFiles } from '../../validation/file-schemas';

export function invalidSchema(route: RouteNode, cause: unknown): Fault {
  return {
    code: 'TAG_INVALID_SCHEMA',
    summary: `The schema of ${route.declaration.method} ${route.url} is not valid.`,
    fix: 'Mend the cause above.',
    place: route,
    cause,
  };
}

/** Routes that take uploads have a compiler of their own, as Ajv knows a schema by its `$id`. */
export function routeCompiler(
  plan: Plan,
  shared: Record<string, unknown>,
): (route: RouteNode, schema: RouteSchema) => CompiledSchema {
  const usual = compilerFor(plan, shared);
  let forUploads: typeof usual | undefined;
  return (route, schema) => {
    if (schema.body === undefined || !uploadsOf(route)) return usual(schema);
    forUploads ??= compilerFor(plan, takingFiles(shared) as typeof shared);
    return forUploads({ ...schema, body: takingFiles(schema.body) } as RouteSchema);
  };
}

/** Compiles each route's schema, but for those that refer to one which a plugin may yet add. */
export function compileSchemas(plan: Plan, faults: Fault[]): Map<RouteNode, CompiledSchema> {
  const compile = routeCompiler(plan, {});
  const hasPlugins = plan.nodes.some(({ declaration }) => declaration.kind === 'plugin');
  const compiled = new Map<RouteNode, CompiledSchema>();
  faults.push(...plan.nodes.flatMap(groupFaults));
  for (const route of plan.routes) {
    const { schema, method } = route.declaration;
    if (!schema) continue;
    faults.push(...optionFaults(route, schema, `${method} ${route.url}`, method));
    if (misplacedOptions(schema).length > 0) continue;
    try {
      if (schema.body !== undefined && (method === 'GET' || method === 'HEAD')) {
        throw new Error(`A ${method} request has no body. Use "querystring" instead.`);
      }
      compiled.set(route, compile(route, schema));
    } catch (error) {
      if (!hasPlugins || !isMissingReference(error)) faults.push(invalidSchema(route, error));
    }
  }
  return compiled;
}

/** A group's schema may reach no route, or be overridden on the way. */
function groupFaults(node: PlanNode): Fault[] {
  if (!isKind(node, 'group') || !node.declaration.schema) return [];
  const { schema } = node.declaration;
  const faults = optionFaults(node, schema, node.label);
  try {
    loadResponses().compileResponses(schema.response, { warnings: [], constraints: [] });
  } catch (cause) {
    const summary = `The schema of ${node.label} is not valid.`;
    faults.push({
      code: 'TAG_INVALID_SCHEMA',
      summary,
      fix: 'Mend the cause above.',
      place: node,
      cause,
    });
  }
  return faults;
}

/** A key that comes from a group is reported there, and not again for each route. */
function optionFaults(node: PlanNode, schema: RouteSchema, name: string, method?: string): Fault[] {
  const isInherited = (key: string): boolean =>
    ancestorsOf(node).some(
      (above) => isKind(above, 'group') && above.declaration.schema?.[key] === schema[key],
    );
  return misplacedOptions(schema, method)
    .filter(({ key }) => !isInherited(key))
    .map(({ key, isHook, fix }) => ({
      code: 'TAG_INVALID_SCHEMA',
      summary: `The schema of ${name} has "${key}", a Fastify ${isHook ? 'hook that would never run' : 'route option that would be ignored'}.`,
      fix,
      place: node,
    }));
}

function isMissingReference(error: unknown): boolean {
  const { missingRef, cause } = Object(error) as { missingRef?: unknown; cause?: unknown };
  return missingRef !== undefined || (cause !== undefined && isMissingReference(cause));
}
