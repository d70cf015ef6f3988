import 'reflect-metadata';
import { inject } from 'tsyringe';
import type { Lazy } from './lazy';
import { markProperty } from './properties';
import type { Lifetime } from './provider-spec';
import type { Class, Token } from './token';

// Registered symbols, since a library's classes may be decorated by its own copy of this package.
const LIFETIME = Symbol.for('tagliatelle.lifetime');
const OPTIONS = Symbol.for('tagliatelle.injectable');
const OPTIONAL = Symbol.for('tagliatelle.optional');
const BY_TYPE = Symbol.for('tagliatelle.by-type');

/** What tsyringe's parameter decorators, and so ours, record. */
export interface Descriptor {
  token: unknown;
  multiple?: boolean;
  isOptional?: boolean;
  transform?: unknown;
}

// The compiler writes these for interfaces, unions and primitives.
const ERASED_TYPES = new Set<unknown>([
  Object,
  String,
  Number,
  Boolean,
  Symbol,
  BigInt,
  Array,
  Function,
  Promise,
]);

/**
 * Marks a class for constructor injection, which makes the compiler record its parameter types.
 * `scope` applies wherever a tag provides the class without one.
 */
export function Injectable(options: { scope?: Lifetime } = {}): (target: object) => void {
  // Used bare, it would replace the class with the decorator.
  if (typeof options === 'function') throw new TypeError('Write @Injectable() with its brackets.');
  return (target) => {
    Reflect.defineMetadata(OPTIONS, options, target);
    if (options.scope !== undefined) Reflect.defineMetadata(LIFETIME, options.scope, target);
  };
}

/** Injects a constructor parameter or a property by a token. With none, its type is the token. */
export function Inject(token?: Token | Lazy): ParameterDecorator & PropertyDecorator;
export function Inject(...given: [token?: Token | Lazy]): ParameterDecorator & PropertyDecorator {
  return (target: object, member: string | symbol | undefined, index?: number) => {
    if (isProperty('Inject', target, member, index)) return markProperty(target, member, { given });
    // `@Inject(undefined)` is a circular import, which the graph check reports.
    if (given.length > 0) inject(given[0] as string)(target, member, index as number);
    else Reflect.defineMetadata(BY_TYPE, [...parametersByType(target), index], target);
  };
}

/** Leaves a constructor parameter `undefined`, or a property as it is, when no tag provides its token. */
export function Optional(): ParameterDecorator & PropertyDecorator {
  return (target: object, member: string | symbol | undefined, index?: number) => {
    if (isProperty('Optional', target, member, index))
      markProperty(target, member, { optional: true });
    else Reflect.defineMetadata(OPTIONAL, [...optionalParameters(target), index], target);
  };
}

export function declaredLifetime(target: object): unknown {
  for (let at: unknown = target; typeof at === 'function'; at = Object.getPrototypeOf(at)) {
    const lifetime: unknown = Reflect.getOwnMetadata(LIFETIME, at) ?? olderRecord('lifetime', at);
    if (lifetime !== undefined) return lifetime;
  }
  return undefined;
}

/** What `@Injectable()` was given, on this class or the nearest parent that has it. */
export function injectableOptions(target: object): unknown {
  return Reflect.getMetadata(OPTIONS, target);
}

export function optionalParameters(target: object): number[] {
  const found: unknown =
    Reflect.getOwnMetadata(OPTIONAL, target) ?? olderRecord('optional', target);
  return Array.isArray(found) ? (found as number[]) : [];
}

/** The positions of `@Inject()` with no token. */
export function parametersByType(target: object): number[] {
  return (Reflect.getOwnMetadata(BY_TYPE, target) as number[] | undefined) ?? [];
}

export function descriptorsOf(target: object): Record<number, Descriptor | undefined> {
  return (Reflect.getOwnMetadata('injectionTokens', target) ?? {}) as Record<number, Descriptor>;
}

/** The positions of a constructor's parameters that have a decorator. */
export function markedPositions(target: object): number[] {
  const described = Object.keys(descriptorsOf(target)).map(Number);
  return [...described, ...optionalParameters(target), ...parametersByType(target)];
}

/** The types of a constructor's parameters, if the compiler wrote them down. */
export function recordedTypes(target: object): unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', target) as unknown[] | undefined;
}

export function isInjectableType(type: unknown): type is Class {
  return typeof type === 'function' && !ERASED_TYPES.has(type);
}

/** A copy from before the keys were shared has private ones, which only their description gives away. */
function olderRecord(description: string, target: object): unknown {
  const keys: unknown[] = Reflect.getOwnMetadataKeys(target);
  const key = keys.find((found) => typeof found === 'symbol' && found.description === description);
  return key === undefined ? undefined : Reflect.getOwnMetadata(key, target);
}

/** False for a constructor's parameter. It throws for whatever is neither. */
function isProperty(
  decorator: string,
  target: object,
  member: unknown,
  third: unknown,
): member is string | symbol {
  if (member === undefined) return false;
  if (typeof member === 'object') {
    throw new TypeError(`@${decorator}() needs "experimentalDecorators": true in tsconfig.json.`);
  }
  // Babel passes a field's descriptor, which has an initializer where a method's has a value.
  const isField = third === undefined || 'initializer' in Object(third);
  if (isField && typeof target !== 'function') return true;
  throw new TypeError(
    `@${decorator}() works on constructor parameters and instance properties only. Move ${String(member)} there.`,
  );
}
