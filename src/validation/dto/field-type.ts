import 'reflect-metadata';
import type { TypeHelpOptions, TypeMetadata } from 'class-transformer';
import { transformerStorage } from './class-transformer-internals';
import { decorationsOf, isValidateNested } from './class-validator-internals';
import { holdsDto, type Decoration, type DtoClass, type DtoModel, type FieldType } from './model';
import { kindOfClass, kindOfRules } from './scalar-kind';

export type ModelReader = (dto: DtoClass) => DtoModel;

interface FieldSite {
  dto: DtoClass;
  property: string;
  decorations: Decoration[];
  transformed: boolean;
}

type IsDto = (target: unknown) => target is DtoClass;
type Collection = 'list' | 'set' | 'map';

const COLLECTIONS = new Map<unknown, Collection>([
  ['Array', 'list'],
  ['Set', 'set'],
  ['Map', 'map'],
]);
const OBJECT_RULE = /^is(?:Object|NotEmptyObject|Instance)$/;
const LIST_RULE = /^(?:isArray$|array[A-Z])/;

/**
 * Works out a field's type from `@Type`, then its validators, then emitted metadata. The last is
 * missing under esbuild, and says only `Object` for a union.
 */
export function readFieldType(site: FieldSite, read: ModelReader, isDto = hasRules): FieldType {
  const { dto, property, decorations } = site;
  const emitted: unknown = Reflect.getMetadata('design:type', dto.prototype as object, property);
  const collection = collectionOf(decorations, emitted, isDto);
  if (!collection) return readItemType(site, decorations, emitted, read, isDto);

  const itemRules = decorations.filter(({ each }) => each);
  const item = readItemType(site, itemRules, undefined, read, isDto);
  const isMatrix = itemRules.some(({ name = '' }) => LIST_RULE.test(name));
  const mayNest = holdsDto(item) && !itemRules.some(({ name = '' }) => OBJECT_RULE.test(name));
  if (isMatrix) return { kind: collection, item: { kind: 'list', item, mayNest } };
  return { kind: collection, item, mayNest: mayNest && collection === 'list' };
}

function collectionOf(
  decorations: Decoration[],
  emitted: unknown,
  isDto: IsDto,
): Collection | undefined {
  const declared = COLLECTIONS.get((emitted as DtoClass | undefined)?.name);
  if (declared) return declared;
  if (decorations.some(({ name = '' }) => LIST_RULE.test(name))) return 'list';
  const isSingle = kindOfClass(emitted) !== undefined || isDto(emitted);
  return !isSingle && decorations.some(({ each }) => each) ? 'list' : undefined;
}

function readItemType(
  site: FieldSite,
  rules: Decoration[],
  emitted: unknown,
  read: ModelReader,
  isDto: IsDto,
): FieldType {
  const type: TypeMetadata | undefined = transformerStorage().findTypeMetadata(
    site.dto,
    site.property,
  );
  const discriminator = type?.options?.discriminator;
  if (discriminator) {
    return {
      kind: 'union',
      property: discriminator.property,
      keepProperty: type.options.keepDiscriminatorProperty === true,
      models: new Map(discriminator.subTypes.map(({ name, value }) => [name, read(value)])),
    };
  }

  const named = type && callTypeFunction(type, site);
  const target = named ?? emitted;
  if (isDto(target)) return { kind: 'object', model: read(target) };

  const isNested = site.decorations.some(isValidateNested);
  const isClass = typeof target === 'function' && target.name !== 'Object' && !kindOfClass(target);
  // `read` explains that the class has no decorators.
  if (isClass && (isNested || (named && !site.transformed && !COLLECTIONS.has(target.name)))) {
    return { kind: 'object', model: read(target as DtoClass) };
  }
  if (isNested) {
    throw new Error(
      `${site.dto.name}.${site.property} has @ValidateNested(), but its class is not known. ` +
        'Add @Type(() => TheClass) from class-transformer, and check for a circular import.',
    );
  }
  return { kind: kindOfClass(named) ?? kindOfRules(rules) ?? kindOfClass(emitted) ?? 'any' };
}

function hasRules(target: unknown): target is DtoClass {
  return typeof target === 'function' && decorationsOf(target as DtoClass).length > 0;
}

function callTypeFunction(type: TypeMetadata, { dto, property }: FieldSite): unknown {
  const refuse = (): never => {
    throw new Error(
      `the @Type of ${dto.name}.${property} depends on the request, so it cannot be checked. ` +
        "Use @Type's discriminator option to choose between classes.",
    );
  };
  const help = Object.defineProperties(
    { property },
    { object: { get: refuse }, newObject: { get: refuse } },
  );
  // A bare `@Type()` has no function, whatever the declaration says.
  return type.typeFunction?.(help as TypeHelpOptions);
}
