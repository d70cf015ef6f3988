import type { StandardSchemaV1 } from '@standard-schema/spec';
import { andThen, type Issue, type PartValidator } from './outcome';
import { namesIn } from './schema-branches';
import { inputTypesOf } from './standard-input-types';
import { createTextConverter, type TextConverter } from './text-converter';

export function isStandardSchema(schema: unknown): schema is StandardSchemaV1 {
  return typeof (schema as StandardSchemaV1 | undefined)?.['~standard']?.validate === 'function';
}

export function compileStandardSchema(schema: StandardSchemaV1, maxIssues: number): PartValidator {
  const standard = schema['~standard'];
  let convert: TextConverter | undefined;

  return {
    names: () => namesIn(inputTypesOf(schema), {}),
    validate(value, source) {
      const unreadable: Issue[] = [];
      if (source !== 'typed') {
        convert ??= createTextConverter(inputTypesOf(schema), {});
        value = convert(value, source, unreadable);
      }
      return andThen(standard.validate(value), (result) => {
        if (result.issues) return { issues: result.issues.slice(0, maxIssues).map(toIssue) };
        // A coercing schema takes "maybe" for true, so its consent is not enough.
        return unreadable.length > 0 ? { issues: unreadable } : { value: result.value };
      });
    },
  };
}

function toIssue({ path = [], message }: StandardSchemaV1.Issue): Issue {
  const keys = Array.from(path, (step) => String(typeof step === 'object' ? step.key : step));
  return { path: keys.join('.'), message };
}
