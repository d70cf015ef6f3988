import { transformerStorage, typedOrTransformed } from '../dto/class-transformer-internals';
import { decorationsOf, isCondition, isValidateNested } from '../dto/class-validator-internals';
import { readFieldType, type ModelReader } from '../dto/field-type';
import { holdsDto, type DtoClass, type DtoModel, type Field, type FieldType } from '../dto/model';
import { readRules } from '../dto/read-model';
import { CLASS_TO_PLAIN, excludedBy } from './excluded';

type Transform = (value: unknown, source: object) => unknown;

/** A field that a response shows. */
export interface ResponseField extends Field {
  /** A `@Transform` for both directions, whose result the rules describe, as in a request. */
  beforeRules: Transform | undefined;
  /** One that is `toPlainOnly`. */
  afterRules: Transform | undefined;
  /** A getter or a method of the class. */
  computed: ((this: object) => unknown) | undefined;
  /** Whether an object of no declared class is sent whole. */
  isOpen: boolean;
  isNested: boolean;
}

const OPEN_RULE = /^(?:isObject|isNotEmptyObject|whitelistValidation)$/;

/** Makes a reader of what classes show in a response. Each model's fields are `ResponseField`s. */
export function createResponseModelReader(): ModelReader {
  const models = new Map<DtoClass, DtoModel>();
  const read: ModelReader = (dto) => {
    const known = models.get(dto);
    if (known) return known;
    const properties = shownBy(dto);
    if (properties.length === 0) {
      throw new Error(
        `${dto.name || 'the function'} declares no field, so it would send nothing. ` +
          'Give each field of a class @Expose() or a class-validator decorator.',
      );
    }
    const model: DtoModel = { dto, fields: [] };
    models.set(dto, model);
    for (const property of properties) model.fields.push(readField(dto, property, read));
    return model;
  };
  return read;
}

function shownBy(dto: unknown): string[] {
  if (typeof dto !== 'function' || !dto.prototype) return [];
  const type = dto as DtoClass;
  const declared = [
    ...transformerStorage().getExposedProperties(type, CLASS_TO_PLAIN),
    ...decorationsOf(type).map(({ propertyName }) => propertyName),
    ...typedOrTransformed(type),
  ];
  const isExcluded = excludedBy(type);
  return [...new Set(declared)].filter((property) => !isExcluded?.(property));
}

function readField(dto: DtoClass, property: string, read: ModelReader): ResponseField {
  const storage = transformerStorage();
  const decorations = decorationsOf(dto).filter((item) => item.propertyName === property);
  const beforeRules = readTransform(dto, property, false);
  const afterRules = readTransform(dto, property, true);
  const site = { dto, property, decorations, transformed: !!(beforeRules ?? afterRules) };
  const type = readFieldType(
    site,
    read,
    (target): target is DtoClass => shownBy(target).length > 0,
  );
  return {
    property,
    key: storage.findExposeMetadata(dto, property)?.options.name ?? property,
    type,
    writable: true,
    transform: undefined,
    conditions: decorations
      .filter(isCondition)
      .map(({ constraints }) => constraints[0] as Field['conditions'][number]),
    rules: decorations.flatMap(readRules),
    beforeRules,
    afterRules,
    computed: computedBy(dto.prototype as object, property),
    isOpen: decorations.some(({ name, type: kind }) => OPEN_RULE.test(name ?? kind)),
    isNested: holdsDto(type) && decorations.some(isValidateNested),
  };
}

function readTransform(dto: DtoClass, key: string, isPlainOnly: boolean): Transform | undefined {
  const steps = transformerStorage()
    .findTransformMetadatas(dto, key, CLASS_TO_PLAIN)
    .filter(({ options }) => !options?.groups?.length)
    .filter(({ options }) => (!!options?.toPlainOnly && !options.toClassOnly) === isPlainOnly);
  if (steps.length === 0) return undefined;
  return (initial, obj) =>
    steps.reduce(
      (value, step) => step.transformFn({ value, key, obj, type: CLASS_TO_PLAIN, options: {} }),
      initial,
    );
}

function computedBy(prototype: object | null, property: string): ResponseField['computed'] {
  if (prototype === null) return undefined;
  const found = Object.getOwnPropertyDescriptor(prototype, property) as
    Partial<Record<'get' | 'set' | 'value', unknown>> | undefined;
  if (!found) return computedBy(Object.getPrototypeOf(prototype) as object | null, property);
  // With a setter, it is a field like any other.
  const code = found.set ? undefined : (found.get ?? found.value);
  return typeof code === 'function' ? (code as () => unknown) : undefined;
}

/** Whether the field's declared type is sure to be that of what is sent. */
export function keepsType({ beforeRules, afterRules }: ResponseField): boolean {
  return !beforeRules && !afterRules;
}

export type UnionType = Extract<FieldType, { kind: 'union' }>;
