import { Type } from 'class-transformer';
import { IsString, Matches, MaxLength, NotContains } from 'class-validator';
import { ValidateIf, ValidateNested, type ValidationOptions } from 'class-validator';

const all =
  (...rules: PropertyDecorator[]): PropertyDecorator =>
  (target, field) =>
    rules.forEach((rule) => rule(target, field));

/** A string that both databases can hold. PostgreSQL refuses the NUL character. */
export const IsText = (options?: ValidationOptions) =>
  all(
    IsString(options),
    NotContains('\0', { ...options, message: '$property must be text without NUL characters' }),
  );

/** Text that is not blank. */
export const IsFilled = (maxLength: number) =>
  all(IsText(), Matches(/\S/, { message: "$property can't be blank" }), MaxLength(maxLength));

/** The field may be left out. Unlike `IsOptional`, this does not let `null` through. */
export const MayBeOmitted = () => ValidateIf((_object, value) => value !== undefined);

/** The one field of an envelope such as `{ "user": { … } }`. */
export const Holds = (dto: new () => object) =>
  all(
    ValidateNested(),
    Type(() => dto),
  );
