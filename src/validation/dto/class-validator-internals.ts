import type * as ClassValidator from 'class-validator';
import type { Decoration, DtoClass, Rule } from './model';

// The storage is public. What a decorator records in it is typed, but not documented.

function storage(): ClassValidator.MetadataStorage {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only an app with a DTO loads it
  return (require('class-validator') as typeof ClassValidator).getMetadataStorage();
}

/** The class-validator decorators of a class, inherited ones included. */
export function decorationsOf(dto: DtoClass): Decoration[] {
  if (!dto.prototype) return [];
  return storage().getTargetValidationMetadatas(dto, '', false, false);
}

export function constraintsOf({ constraintCls }: Decoration): Rule['constraint'][] {
  return storage().getTargetValidatorConstraints(constraintCls);
}

/** Whether it is `@IsOptional` or `@ValidateIf`, whose first constraint is the condition. */
export function isCondition({ type }: Decoration): boolean {
  return type === 'conditionalValidation';
}

export function isValidateNested({ type }: Decoration): boolean {
  return type === 'nestedValidation';
}
