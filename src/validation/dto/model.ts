import type { MetadataStorage } from 'class-validator';
import type { Constraint } from '../constraints';

export type DtoClass = new () => object;

/** What one class-validator decorator recorded. */
export type Decoration = ReturnType<MetadataStorage['getTargetValidationMetadatas']>[number];

/** A DTO's decorators, read once at start-up. */
export interface DtoModel {
  dto: DtoClass;
  fields: Field[];
}

export interface Field {
  property: string;
  /** The name in the request, which `@Expose({ name })` can change. */
  key: string;
  type: FieldType;
  /** False for a getter or an `@Exclude`d field, which a request cannot set. */
  writable: boolean;
  transform: FieldTransform | undefined;
  /** From `@IsOptional` and `@ValidateIf`: the field is checked only if all of them hold. */
  conditions: ((object: object, value: unknown) => boolean)[];
  rules: Rule[];
}

export interface FieldTransform {
  apply(value: unknown, plain: object): unknown;
  /** With `@Type`, class-transformer converts first; without it, a transform gets the raw value. */
  afterType: boolean;
  /** With `@Expose`, class-transformer also transforms a missing value. */
  whenMissing: boolean;
}

export interface Rule {
  decoration: Decoration;
  constraint: { readonly instance: Constraint };
}

export type ScalarKind = 'string' | 'number' | 'boolean' | 'date';

export type FieldType =
  | { kind: 'any' | ScalarKind }
  | { kind: 'list' | 'set' | 'map'; item: FieldType; mayNest?: boolean }
  | { kind: 'object'; model: DtoModel }
  | { kind: 'union'; property: string; keepProperty: boolean; models: Map<unknown, DtoModel> };

export function holdsDto(type: FieldType): boolean {
  return 'item' in type ? holdsDto(type.item) : type.kind === 'object' || type.kind === 'union';
}

/** `root`, and every class that can be within it. */
export function modelsWithin(root: DtoModel): DtoModel[] {
  const models = new Set([root]);
  for (const { fields } of models) {
    for (const model of fields.flatMap(({ type }) => modelsOf(type))) models.add(model);
  }
  return [...models];
}

function modelsOf(type: FieldType): DtoModel[] {
  if ('item' in type) return modelsOf(type.item);
  if (type.kind === 'union') return [...type.models.values()];
  return type.kind === 'object' ? [type.model] : [];
}
