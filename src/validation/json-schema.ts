import type AjvCompiler from '@fastify/ajv-compiler';
import type { FastifyServerOptions } from 'fastify';
import { issuesFromAjv, type AjvError } from './ajv-details';
import { andThen, type Issue, type Outcome, type PartValidator } from './outcome';
import { namesIn } from './schema-branches';
import { createTextConverter, type TextConverter } from './text-converter';

interface AjvValidator {
  (data: unknown, context: { parentData: object; parentDataProperty: string }): unknown;
  errors?: AjvError[] | null;
  $async?: boolean;
}

type AjvCompile = (route: { schema: unknown }) => AjvValidator;

/** Compiles JSON Schema as Fastify would. Ajv is loaded by the first schema that needs it. */
export function createJsonSchemaCompiler(
  ajv: FastifyServerOptions['ajv'],
  shared: Record<string, unknown>,
  maxIssues: number,
): (schema: unknown) => PartValidator {
  let compile: AjvCompile | undefined;

  return (schema) => {
    compile ??= loadAjv(ajv, shared);
    const check = compile({ schema });
    // Most bodies never arrive as a form, so they never need this.
    let convert: TextConverter | undefined;

    return {
      names: () => namesIn(schema, shared),
      validate(value, source) {
        if (value === undefined) return andThen(run(check, null, maxIssues), withoutBody);
        if (source === 'typed') return run(check, value, maxIssues);
        const issues: Issue[] = [];
        const converted = (convert ??= createTextConverter(schema, shared))(value, source, issues);
        return issues.length > 0 ? { issues } : run(check, converted, maxIssues);
      },
    };
  };
}

function loadAjv(ajv: FastifyServerOptions['ajv'], shared: Record<string, unknown>): AjvCompile {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
  const createPool = require('@fastify/ajv-compiler') as typeof AjvCompiler;
  const build = createPool() as unknown as (shared: object, options: object) => AjvCompile;
  return build(shared, { ...ajv, customOptions: ajv?.customOptions ?? {} });
}

/** Ajv is shown null for a missing body, and would coerce that to "", 0 or `[null]`. */
function withoutBody(outcome: Outcome): Outcome {
  if (!outcome.issues && outcome.value === null) return { value: undefined };
  return { issues: [{ path: '', message: 'a body is required' }] };
}

function run(check: AjvValidator, value: unknown, maxIssues: number): Outcome | Promise<Outcome> {
  // Ajv writes a coerced root value back through its parent.
  const outcome = { value };
  const result = check(value, { parentData: outcome, parentDataProperty: 'value' });
  if (!check.$async) {
    return result ? outcome : { issues: issuesFromAjv(check.errors ?? [{}], maxIssues) };
  }
  return (result as Promise<unknown>).then(
    () => outcome,
    (error: { validation?: boolean; errors: AjvError[] }) => {
      if (error.validation !== true) throw error;
      return { issues: issuesFromAjv(error.errors, maxIssues) };
    },
  );
}
