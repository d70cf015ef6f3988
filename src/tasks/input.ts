import { lookUp } from '../container/binding';
import type { Graph } from '../container/graph';
import type { Fault } from '../errors/fault';
import { HttpError } from '../errors/http-error';
import { displayPlace } from '../errors/place';
import { isPlainObject } from '../pipeline/props';
import type { Plan, TaskNode } from '../plan/plan';
import { compilerFor } from '../plan/schema-compiler';
import type { CompiledSchema } from '../validation/compile';
import type { ProvidedConstraints } from '../validation/constraints';
import { misplacedOptions, type MisplacedOption } from '../validation/route-options';
import { ValidationFailure } from '../validation/validation-failure';

/** A task's schema, compiled. */
export interface InputCheck extends Pick<CompiledSchema, 'warnings' | 'constraints'> {
  /** Gives the input as the schema makes it. Rejects with a 400 `HttpError`. */
  validate(input: unknown, provided: ProvidedConstraints | undefined): Promise<unknown>;
}

/** Compiles the schema of each task that has one. A task's input is checked as a JSON body is. */
export function compileInputs(plan: Plan, faults: Fault[]): Map<TaskNode, InputCheck> {
  const checks = new Map<TaskNode, InputCheck>();
  const checked = plan.tasks.filter(({ declaration }) => declaration.schema !== undefined);
  if (checked.length === 0) return checks;
  const compile = compilerFor(plan, {});
  for (const task of checked) {
    const { name, schema } = task.declaration;
    const misplaced = misplacedOptions(schema);
    faults.push(...misplaced.map((option) => optionFault(task, option)));
    if (misplaced.length > 0) continue;
    try {
      checks.set(task, inputCheck(name, compile({ body: schema })));
    } catch (error) {
      faults.push({
        code: 'TAG_INVALID_SCHEMA',
        summary: `The schema of the task "${name}" is not valid.`,
        fix: "Mend the cause above. A task's schema describes its input directly, with no { body } around it.",
        place: task,
        // The outer error speaks of a body.
        cause: (error as Error).cause ?? error,
      });
    }
  }
  return checks;
}

function optionFault(task: TaskNode, { key, isHook }: MisplacedOption): Fault {
  return {
    code: 'TAG_INVALID_SCHEMA',
    summary: `The schema of the task "${task.declaration.name}" has "${key}", which is Fastify's and does nothing in a task.`,
    fix: isHook
      ? 'Put <Middleware> or <Interceptor> around the task.'
      : `Remove it. If the input has a field of that name, declare it under "properties".`,
    place: task,
  };
}

/** A task's own props yield to a provider of their name, which its author is unlikely to expect. */
export function hiddenPropWarnings(task: TaskNode, graph: Graph): string[] {
  return ['input', 'task'].flatMap((name) => {
    const binding = lookUp(graph.tableOf(task.scope), name);
    if (!binding || binding.spec.source.kind === 'input') return [];
    return `${displayPlace(task)} gets "${name}" from ${binding.scope.place.label}, in place of its own. Rename that provider, or move the task out from beneath it.`;
  });
}

function inputCheck(
  name: string,
  { validate, forFastify, warnings, constraints }: CompiledSchema,
): InputCheck {
  const isJsonSchema = forFastify.body !== undefined;
  const check: InputCheck['validate'] = async (input, provided) => {
    const body = isJsonSchema ? copyOf(input) : input;
    try {
      const parts = { body, params: undefined, query: undefined, headers: undefined };
      return (await validate?.(parts, provided))?.body;
    } catch (error) {
      throw error instanceof ValidationFailure ? invalidInput(name, error) : error;
    }
  };
  return { validate: check, warnings, constraints };
}

/** Ajv fills in defaults and drops fields in place, and the input is still its caller's. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, copyOf(inner)]));
}

/** Nobody reads a task's `details` as a client would, so the message holds the first of them. */
function invalidInput(name: string, { details }: ValidationFailure): HttpError {
  const shown = details.slice(0, 3).map(({ path, message }) => `${path || 'input'}: ${message}`);
  return new HttpError(
    400,
    [`Validation failed for the input of the task "${name}"`, ...shown].join('. '),
    details.map((detail) => ({ ...detail, in: 'input' })),
  );
}
