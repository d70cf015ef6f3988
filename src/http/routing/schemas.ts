import type { Fault } from '../../errors/fault';
import type { Plan, RouteNode } from '../../plan/plan';
import { compilerFor } from '../../plan/schema-compiler';
import type { CompiledSchema } from '../../validation/compile';

export function invalidSchema(route: RouteNode, cause: unknown): Fault {
  return {
    code: 'TAG_INVALID_SCHEMA',
    summary: `The schema of ${route.declaration.method} ${route.url} is not valid.`,
    fix: 'Mend the cause above.',
    place: route,
    cause,
  };
}

/** Compiles each route's schema, but for those that refer to one which a plugin may yet add. */
export function compileSchemas(plan: Plan, faults: Fault[]): Map<RouteNode, CompiledSchema> {
  const compile = compilerFor(plan, {});
  const hasPlugins = plan.nodes.some(({ declaration }) => declaration.kind === 'plugin');
  const compiled = new Map<RouteNode, CompiledSchema>();
  for (const route of plan.routes) {
    const { schema, method } = route.declaration;
    if (!schema) continue;
    try {
      if (schema.body !== undefined && (method === 'GET' || method === 'HEAD')) {
        throw new Error(`A ${method} request has no body. Use "querystring" instead.`);
      }
      compiled.set(route, compile(schema));
    } catch (error) {
      if (!hasPlugins || !isMissingReference(error)) faults.push(invalidSchema(route, error));
    }
  }
  return compiled;
}

function isMissingReference(error: unknown): boolean {
  const { missingRef, cause } = Object(error) as { missingRef?: unknown; cause?: unknown };
  return missingRef !== undefined || (cause !== undefined && isMissingReference(cause));
}
