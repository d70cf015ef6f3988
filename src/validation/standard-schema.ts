import type { StandardSchemaV1 } from '@standard-schema/spec';
import { DeclaredTypes } from './declared-types';
import { findInexactInteger } from './inexact-integers';
import { isPromiseLike, type Issue, type Outcome, type PartValidator } from './outcome';
import { checkSampleFirst } from './sample-check';
import { namesIn } from './schema-branches';
import { inputTypesOf } from './standard-input-types';
import { createTextConverter, type TextConverter } from './text-converter';
import { checkValibot, noteArraysForObjects, type ValibotNode } from './valibot-internals';
import { isLarge, WorkBudget } from './work-budget';
import { checkZod, isZod, validatorOf, type ZodSchema } from './zod-internals';

type Result = StandardSchemaV1.Result<unknown>;

export function compileStandardSchema(schema: StandardSchemaV1, maxIssues: number): PartValidator {
  const standard = schema['~standard'];
  const valibot = standard.vendor === 'valibot' ? (schema as unknown as ValibotNode) : undefined;
  const check = validatorOf(schema);
  let convert: TextConverter | undefined;
  let declared: DeclaredTypes | undefined;
  const declaredTypes = (): DeclaredTypes =>
    (declared ??= DeclaredTypes.of(inputTypesOf(schema), {}));

  return {
    names: () => namesIn(inputTypesOf(schema), {}),
    validate(value, source) {
      const misread: Issue[] = [];
      if (source !== 'typed') {
        convert ??= createTextConverter(inputTypesOf(schema), {});
        value = convert(value, source, misread);
      }
      const budget = isLarge(value) ? new WorkBudget(value, maxIssues) : undefined;
      const conclude = (result: Result): Outcome => {
        if (budget?.pending.isSpent)
          return budget.pending.refusal('needs too many asynchronous steps');
        if (budget?.isExhausted) return TOO_MUCH;
        if (result.issues) return { issues: result.issues.slice(0, maxIssues).map(toIssue) };
        if (valibot) noteArraysForObjects(valibot, value, '', misread, maxIssues);
        const inexact = findInexactInteger(value, declaredTypes);
        if (inexact) misread.push(inexact);
        // A coercing schema takes "maybe" for true, so its consent is not enough.
        return misread.length > 0 ? { issues: misread } : { value: result.value };
      };
      const result = budget ? checkWithin(budget, schema, value) : check(value);
      return isPromiseLike(result) ? result.then(conclude, refuseOverflow) : conclude(result);
    },
  };
}

function checkWithin(
  budget: WorkBudget,
  schema: StandardSchemaV1,
  value: unknown,
): Result | Promise<Result> {
  if (schema['~standard'].vendor === 'valibot') return checkValibot(schema, value, budget);
  if (isZod(schema) && 'safeParse' in schema)
    return checkZod(schema as unknown as ZodSchema, value, budget);
  return checkSampleFirst(schema['~standard'], value);
}

const TOO_MUCH: Outcome = {
  issues: [{ path: '', message: 'has too many faults or levels to be checked' }],
};

/** zod passes a list's faults as the arguments of one call, and some 100,000 overflow the stack. */
function refuseOverflow(error: unknown): Outcome {
  if (!String(error).startsWith('RangeError: Maximum call stack size')) throw error;
  return TOO_MUCH;
}

function toIssue({ path = [], message }: StandardSchemaV1.Issue): Issue {
  const keys = Array.from(path, (step) => String(typeof step === 'object' ? step.key : step));
  return { path: keys.join('.'), message };
}
