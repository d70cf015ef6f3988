import type { TransformationType } from 'class-transformer';
import { transformerStorage } from './class-transformer-internals';
import { constraintsOf, decorationsOf, isCondition } from './class-validator-internals';
import { readFieldType, type ModelReader } from './field-type';
import type { Decoration, DtoClass, DtoModel, Field, FieldTransform, Rule } from './model';

const PLAIN_TO_CLASS = 0 as TransformationType;

/** Makes a reader that reads each class once, which also lets a DTO contain itself. */
export function createModelReader(): ModelReader {
  const models = new Map<DtoClass, DtoModel>();

  const read: ModelReader = (dto) => {
    const known = models.get(dto);
    if (known) return known;

    const decorations = decorationsOf(dto);
    if (decorations.length === 0) {
      throw new Error(
        `${dto.name || 'the class'} has no class-validator decorators, so it would accept nothing. ` +
          'Decorate each field, as in @IsString() name, and turn on experimentalDecorators.',
      );
    }
    const model: DtoModel = { dto, fields: [] };
    models.set(dto, model);
    try {
      for (const property of new Set(decorations.map((item) => item.propertyName))) {
        // Decorators run from the bottom up; messages read better in source order.
        const own = decorations.filter((item) => item.propertyName === property).reverse();
        model.fields.push(readField(dto, property, own, read));
      }
    } catch (error) {
      models.clear();
      throw error;
    }
    return model;
  };
  return read;
}

function readField(
  dto: DtoClass,
  property: string,
  decorations: Decoration[],
  read: ModelReader,
): Field {
  const transform = readTransform(dto, property);
  return {
    property,
    key: transformerStorage().findExposeMetadata(dto, property)?.options.name ?? property,
    type: readFieldType({ dto, property, decorations, transformed: !!transform }, read),
    writable: !isExcluded(dto, property) && !isReadOnly(dto.prototype as object, property),
    transform,
    conditions: decorations
      .filter(isCondition)
      .map(({ constraints }) => constraints[0] as Field['conditions'][number]),
    rules: decorations.flatMap(readRules),
  };
}

export function readRules(decoration: Decoration): Rule[] {
  if (!decoration.constraintCls) return [];
  const constraints = constraintsOf(decoration);
  if (constraints.length === 0) {
    throw new Error(
      `${decoration.constraintCls.name}, on the field ${decoration.propertyName}, would never run. ` +
        'Decorate that class with @ValidatorConstraint().',
    );
  }
  return constraints.map((constraint) => ({ decoration, constraint }));
}

function readTransform(dto: DtoClass, key: string): FieldTransform | undefined {
  const storage = transformerStorage();
  const steps = storage
    .findTransformMetadatas(dto, key, PLAIN_TO_CLASS)
    .filter(({ options }) => !options?.groups?.length);
  if (steps.length === 0) return undefined;
  return {
    afterType: storage.findTypeMetadata(dto, key) !== undefined,
    whenMissing: storage.findExposeMetadata(dto, key) !== undefined,
    apply: (initial, obj) =>
      steps.reduce(
        (value, step) => step.transformFn({ value, key, obj, type: PLAIN_TO_CLASS, options: {} }),
        initial,
      ),
  };
}

function isExcluded(dto: DtoClass, property: string): boolean {
  const storage = transformerStorage();
  if (storage.getExcludedProperties(dto, PLAIN_TO_CLASS).includes(property)) return true;
  // A request belongs to no group.
  if (storage.findExposeMetadata(dto, property)?.options.groups?.length) return true;
  return (
    storage.getStrategy(dto) === 'excludeAll' &&
    !storage.getExposedProperties(dto, PLAIN_TO_CLASS).includes(property)
  );
}

function isReadOnly(prototype: object | null, property: string): boolean {
  if (prototype === null) return false;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, property);
  if (descriptor) return descriptor.get !== undefined && descriptor.set === undefined;
  return isReadOnly(Object.getPrototypeOf(prototype) as object | null, property);
}
