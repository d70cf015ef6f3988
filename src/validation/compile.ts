import type { FastifySchema, FastifyServerOptions } from 'fastify';
import type { ConstraintClass, ProvidedConstraints } from './constraints';
import {
  isPromiseLike,
  toDetail,
  type Outcome,
  type PartValidator,
  type ValidationDetail,
} from './outcome';
import { createPartCompiler, type PartCheck } from './part-compiler';
import { compileResponses, type Responses } from './output/compile-responses';
import type { InputPart, RouteSchema } from './route-schema';
import { rejectMistakes } from './schema-mistakes';
import { ValidationFailure } from './validation-failure';

export interface RequestInput {
  params: unknown;
  query: unknown;
  body: unknown;
  headers: unknown;
}

/** Gives the validated parts only. Throws or rejects with the 400 `HttpError`. */
export type InputValidator = (
  input: RequestInput,
  provided?: ProvidedConstraints,
) => Partial<RequestInput> | Promise<Partial<RequestInput>>;

export interface CompiledSchema {
  validate: InputValidator | undefined;
  /** Set if a response's schema is a class or a Standard Schema. */
  responses: Responses | undefined;
  /** What Fastify gets as the route's schema: no class and no Standard Schema. */
  forFastify: FastifySchema;
  /** For start-up to show. Schemas that share a class repeat them. */
  warnings: string[];
  /** Its class-validator constraints, which `validate` may be given instances of. */
  constraints: ConstraintClass[];
}

export interface CompilerOptions {
  maxDetails: number;
  ajv: FastifyServerOptions['ajv'];
  /** The schemas that plugins registered with `addSchema`, by id. */
  sharedSchemas: Record<string, unknown>;
}

/** The compiler throws an `Error` that explains a schema it cannot use. */
export type SchemaCompiler = (schema: RouteSchema) => CompiledSchema;

interface Step {
  part: InputPart;
  prop: keyof RequestInput;
  check: PartCheck;
}

const PARTS = [
  ['params', 'params'],
  ['querystring', 'query'],
  ['headers', 'headers'],
  ['body', 'body'],
] as const;

export function createSchemaCompiler(options: CompilerOptions): SchemaCompiler {
  // A check that may note no fault at all could not tell failure from success.
  const maxIssues = Math.max(1, options.maxDetails);
  const compilePart = createPartCompiler(options.ajv, options.sharedSchemas, maxIssues);

  return (schema) => {
    rejectMistakes(schema);
    const forFastify: Record<string, unknown> = { ...schema };
    const steps: Step[] = [];
    const all: PartValidator[] = [];
    for (const [part, prop] of PARTS) {
      delete forFastify[part];
      if (schema[part] === undefined) continue;
      const { check, jsonSchema, validators } = compilePart(part, schema[part]);
      all.push(...validators);
      steps.push({ part, prop, check });
      if (jsonSchema !== undefined) forFastify[part] = jsonSchema;
    }
    const validate = steps.length > 0 ? combine(steps, options.maxDetails) : undefined;
    const warnings = all.flatMap((one) => one.warnings ?? []);
    const constraints = all.flatMap((one) => one.constraints ?? []);
    const { responses, forFastify: response } = compileResponses(schema.response, {
      warnings,
      constraints,
    });
    if (responses) forFastify.response = response;
    return { validate, responses, forFastify, warnings, constraints: [...new Set(constraints)] };
  };
}

/** Checks every part, so that one reply lists all that the client has to fix. */
function combine(steps: Step[], maxDetails: number): InputValidator {
  const proceed = (
    input: RequestInput,
    provided: ProvidedConstraints | undefined,
    outcomes: Outcome[],
  ): Partial<RequestInput> | Promise<Partial<RequestInput>> => {
    while (outcomes.length < steps.length) {
      const { prop, check } = steps[outcomes.length] as Step;
      const outcome = check(input[prop], input.headers, provided);
      if (isPromiseLike(outcome))
        return outcome.then((late) => proceed(input, provided, [...outcomes, late]));
      outcomes.push(outcome);
    }
    return conclude(steps, outcomes, maxDetails);
  };
  return (input, provided) => proceed(input, provided, []);
}

function conclude(steps: Step[], outcomes: Outcome[], maxDetails: number): Partial<RequestInput> {
  const validated: Partial<RequestInput> = {};
  let details: ValidationDetail[] | undefined;
  for (let index = 0; index < steps.length; index++) {
    const { part, prop } = steps[index] as Step;
    const outcome = outcomes[index] as Outcome;
    if (outcome.issues) {
      const found = outcome.issues.slice(0, maxDetails).map((issue) => toDetail(part, issue));
      details = (details ?? []).concat(found);
    } else {
      validated[prop] = outcome.value;
    }
  }
  if (details) throw new ValidationFailure(details.slice(0, maxDetails));
  return validated;
}
