import 'reflect-metadata';
import { optionalParameters } from './decorators';
import type { Injection, ProviderSource } from './provider-spec';
import { isClass, isToken, type Class, type Token } from './token';

export type UnknownReason =
  'no-metadata' | 'not-a-class' | 'undefined' | 'not-listed' | 'transform';

/** What one argument of a constructor or a factory needs. */
export type Parameter =
  | { kind: 'token'; token: Token; optional: boolean; asList?: boolean }
  /** It has a default value and no token, so it is left out. */
  | { kind: 'default' }
  | { kind: 'unknown'; reason: UnknownReason };

/** What tsyringe's parameter decorators, and so ours, record. */
interface Descriptor {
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

export function parametersOf(source: ProviderSource): Parameter[] {
  switch (source.kind) {
    case 'existing':
      return [fromInjection(source.useExisting)];
    case 'factory':
      return fromList(source.inject, source.useFactory.length);
    case 'class': {
      const owner = constructorOwner(source.useClass);
      return source.inject ? fromList(source.inject, owner.length) : fromMetadata(owner);
    }
    default:
      return [];
  }
}

/** An empty list is the way to say that a function with optional parameters takes nothing. */
function fromList(inject: readonly Injection[] | undefined, arity: number): Parameter[] {
  if (inject?.length === 0) return [];
  const parameters = Array.from(inject ?? [], fromInjection);
  while (parameters.length < arity) parameters.push({ kind: 'unknown', reason: 'not-listed' });
  return parameters;
}

function fromInjection(injection: Injection): Parameter {
  const { token, optional = false } =
    typeof injection === 'object' && injection !== null ? injection : { token: injection };
  if (!isToken(token)) return { kind: 'unknown', reason: 'undefined' };
  return { kind: 'token', token, optional };
}

function ownTypes(target: object): unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', target) as unknown[] | undefined;
}

function ownDescriptors(target: object): Record<number, Descriptor> | undefined {
  return Reflect.getOwnMetadata('injectionTokens', target) as Record<number, Descriptor>;
}

/** The class whose constructor runs: a subclass that declares none takes its parent's arguments. */
export function constructorOwner(useClass: Class): Class {
  for (let at: unknown = useClass; isClass(at); at = Object.getPrototypeOf(at)) {
    if (at.length > 0 || ownTypes(at) || ownDescriptors(at)) return at;
    // For a subclass with fields, compilers may write a constructor that only hands its arguments on.
    const text = Function.prototype.toString.call(at);
    if (/\bconstructor\s*\(/.test(text) && !/\bsuper\(\.\.\.\w+\)/.test(text)) return at;
  }
  return useClass;
}

function fromMetadata(owner: Class): Parameter[] {
  const types = ownTypes(owner);
  const descriptors = ownDescriptors(owner) ?? {};
  const optional = optionalParameters(owner);
  const decorated = [...Object.keys(descriptors).map(Number), ...optional];
  const length = Math.max(owner.length, types?.length ?? 0, ...decorated.map((index) => index + 1));

  return Array.from({ length }, (_, index): Parameter => {
    const descriptor = descriptors[index];
    if (descriptor) return fromDescriptor(descriptor, optional.includes(index));
    const type = types?.[index];
    const hasDefault = index >= owner.length;
    if (typeof type === 'function' && !ERASED_TYPES.has(type)) {
      return {
        kind: 'token',
        token: type as Class,
        optional: hasDefault || optional.includes(index),
      };
    }
    if (hasDefault) return { kind: 'default' };
    if (!types) return { kind: 'unknown', reason: 'no-metadata' };
    return { kind: 'unknown', reason: type === undefined ? 'undefined' : 'not-a-class' };
  });
}

function fromDescriptor(descriptor: Descriptor, optional: boolean): Parameter {
  if (descriptor.transform) return { kind: 'unknown', reason: 'transform' };
  // tsyringe's delay(() => Class) keeps its function in `wrap`.
  const delayed = descriptor.token as { wrap?: () => unknown } | undefined;
  const token = typeof delayed === 'object' && delayed?.wrap ? delayed.wrap() : descriptor.token;
  if (!isToken(token)) return { kind: 'unknown', reason: 'undefined' };
  return {
    kind: 'token',
    token,
    optional: optional || descriptor.isOptional === true,
    asList: descriptor.multiple,
  };
}
