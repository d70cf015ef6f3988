import type { TransformationType } from 'class-transformer';
import { transformerStorage } from '../dto/class-transformer-internals';
import type { DtoClass } from '../dto/model';

export const CLASS_TO_PLAIN = 1 as TransformationType;

export type IsExcluded = (property: string) => boolean;

const known = new WeakMap<object, IsExcluded | undefined>();

/** What a class keeps out of a response. Undefined if it keeps nothing out. */
export function excludedBy(type: DtoClass): IsExcluded | undefined {
  const storage = transformerStorage();
  const excluded = new Set(storage.getExcludedProperties(type, CLASS_TO_PLAIN));
  const exposed = new Set(storage.getExposedProperties(type, CLASS_TO_PLAIN));
  // A response belongs to no group.
  for (const { propertyName } of storage.getExposedMetadatas(type)) {
    const { groups } = storage.findExposeMetadata(type, propertyName as string).options;
    if (groups?.length) excluded.add(propertyName as string);
  }
  if (excludesAll(type)) return (property) => excluded.has(property) || !exposed.has(property);
  return excluded.size > 0 ? (property) => excluded.has(property) : undefined;
}

/** class-transformer forgets a class's `@Exclude()` in a subclass, such as an ORM's proxy. */
function excludesAll(type: DtoClass | null): boolean {
  if (!type?.prototype) return false;
  const strategy = transformerStorage().getStrategy(type);
  if (strategy !== 'none') return strategy === 'excludeAll';
  return excludesAll(Object.getPrototypeOf(type) as DtoClass | null);
}

/** The same for the class of `value`, if it has one. */
export function excludedIn(value: unknown): IsExcluded | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const prototype = Object.getPrototypeOf(value) as { constructor?: unknown } | null;
  if (prototype === Object.prototype || prototype === null) return undefined;
  if (!known.has(prototype)) {
    const type = prototype.constructor;
    const isClass = typeof type === 'function' && Object.getPrototypeOf(prototype) !== null;
    known.set(prototype, isClass ? excludedBy(type as DtoClass) : undefined);
  }
  return known.get(prototype);
}
