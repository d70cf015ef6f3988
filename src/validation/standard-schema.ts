import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isPromiseLike, type Issue, type Outcome, type PartValidator } from './outcome';
import { namesIn } from './schema-branches';
import { inputTypesOf } from './standard-input-types';
import { createTextConverter, type TextConverter } from './text-converter';
import { noteArraysForObjects, type ValibotNode } from './valibot';

export function isStandardSchema(schema: unknown): schema is StandardSchemaV1 {
  return typeof (schema as StandardSchemaV1 | undefined)?.['~standard']?.validate === 'function';
}

export function compileStandardSchema(schema: StandardSchemaV1, maxIssues: number): PartValidator {
  const standard = schema['~standard'];
  const valibot = standard.vendor === 'valibot' ? (schema as unknown as ValibotNode) : undefined;
  let convert: TextConverter | undefined;

  return {
    names: () => namesIn(inputTypesOf(schema), {}),
    validate(value, source) {
      const misread: Issue[] = [];
      if (source !== 'typed') {
        convert ??= createTextConverter(inputTypesOf(schema), {});
        value = convert(value, source, misread);
      }
      const conclude = (result: StandardSchemaV1.Result<unknown>): Outcome => {
        if (result.issues) return { issues: result.issues.slice(0, maxIssues).map(toIssue) };
        if (valibot) noteArraysForObjects(valibot, value, '', misread);
        // A coercing schema takes "maybe" for true, so its consent is not enough.
        return misread.length > 0 ? { issues: misread } : { value: result.value };
      };
      const result = standard.validate(value);
      return isPromiseLike(result) ? result.then(conclude, refuseOverflow) : conclude(result);
    },
  };
}

/** zod passes a list's faults as the arguments of one call, and some 100,000 overflow the stack. */
function refuseOverflow(error: unknown): Outcome {
  if (!String(error).startsWith('RangeError: Maximum call stack size')) throw error;
  return { issues: [{ path: '', message: 'has too many faults or levels to be checked' }] };
}

function toIssue({ path = [], message }: StandardSchemaV1.Issue): Issue {
  const keys = Array.from(path, (step) => String(typeof step === 'object' ? step.key : step));
  return { path: keys.join('.'), message };
}
