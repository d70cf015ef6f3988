import { descriptorsOf, isInjectableType, optionalParameters } from './decorators';
import { parametersByType, recordedTypes, type Descriptor } from './decorators';
import { isLazy, tokenBehind } from './lazy';
import { injectedProperties, type InjectedProperty } from './properties';
import type { Injection, ProviderSource } from './provider-spec';
import { constructorSlots, ownSlots, type Slot } from './slots';
import { isToken, type Token } from './token';

export type UnknownReason =
  'no-metadata' | 'not-a-class' | 'undefined' | 'not-listed' | 'transform';

/**
 * What one argument of a constructor or a factory needs. A `tolerated` one that cannot be supplied
 * earns a warning, where any other stops start-up.
 */
export type Parameter = {
  /** Set if it is no argument, but a property to assign. */
  property?: string | symbol;
} & (
  | {
      kind: 'token';
      token: Token;
      optional: boolean;
      asList?: boolean;
      isLazy?: boolean;
      tolerated?: boolean;
    }
  /** It has a default value and no token, so it is left out. */
  | { kind: 'default' }
  | { kind: 'unknown'; reason: UnknownReason; tolerated?: boolean }
);

export function parametersOf(source: ProviderSource): Parameter[] {
  switch (source.kind) {
    case 'existing':
      return [fromInjection(source.useExisting)];
    case 'factory':
      return fromList(source.inject, source);
    case 'class':
      return [
        ...(source.inject ? fromList(source.inject, source) : slotsOf(source).map(fromMetadata)),
        ...injectedProperties(source.useClass).map(fromProperty),
      ];
    default:
      return [];
  }
}

export function slotsOf(source: ProviderSource): Slot[] {
  if (source.kind === 'class') return constructorSlots(source.useClass);
  return source.kind === 'factory' ? ownSlots(source.useFactory) : [];
}

/** An empty list is the way to say that a function with optional parameters takes nothing. */
function fromList(inject: readonly Injection[] | undefined, source: ProviderSource): Parameter[] {
  if (inject?.length === 0) return [];
  const listed = Array.from(inject ?? [], fromInjection);
  const unlisted = slotsOf(source).slice(listed.length);
  while (unlisted.at(-1)?.need === 'defaulted') unlisted.pop();
  return [...listed, ...unlisted.map((slot) => withoutToken(slot, 'not-listed'))];
}

function fromInjection(injection: Injection): Parameter {
  if (typeof injection !== 'object' || injection === null || isLazy(injection)) {
    return fromToken(injection, false);
  }
  return fromToken(injection.token, injection.optional ?? false);
}

function fromToken(given: unknown, optional: boolean): Parameter {
  const token = isLazy(given) ? tokenBehind(given) : given;
  if (!isToken(token)) return { kind: 'unknown', reason: 'undefined' };
  return { kind: 'token', token, optional, isLazy: isLazy(given) };
}

function fromProperty({ name, given, type, optional }: InjectedProperty): Parameter {
  if (given.length > 0) return { ...fromToken(given[0], optional), property: name };
  if (isInjectableType(type)) return { kind: 'token', token: type, optional, property: name };
  return { kind: 'unknown', reason: type ? 'not-a-class' : 'no-metadata', property: name };
}

function withoutToken({ need }: Slot, reason: UnknownReason): Parameter {
  if (need === 'defaulted') return { kind: 'default' };
  return { kind: 'unknown', reason, tolerated: need === 'expected' };
}

function fromMetadata(slot: Slot): Parameter {
  const { owner, index, need } = slot;
  const isOptional = optionalParameters(owner).includes(index);
  const descriptor = descriptorsOf(owner)[index];
  if (descriptor) return fromDescriptor(descriptor, isOptional);

  const types = recordedTypes(owner);
  const type = types?.[index];
  const isAskedFor = parametersByType(owner).includes(index);
  const followsDefault = index >= owner.length;
  if (isInjectableType(type)) {
    const optional = isOptional || need === 'defaulted';
    return { kind: 'token', token: type, optional, tolerated: followsDefault && !isAskedFor };
  }
  let reason: UnknownReason = 'no-metadata';
  if (types) reason = type === undefined ? 'undefined' : 'not-a-class';
  if (isAskedFor) return { kind: 'unknown', reason };
  return isOptional && followsDefault ? { kind: 'default' } : withoutToken(slot, reason);
}

function fromDescriptor(descriptor: Descriptor, optional: boolean): Parameter {
  if (descriptor.transform) return { kind: 'unknown', reason: 'transform' };
  // tsyringe's delay(() => Class) keeps its function in `wrap`.
  const delayed = descriptor.token as { wrap?: () => unknown } | undefined;
  const token = typeof delayed === 'object' && delayed?.wrap ? delayed.wrap() : descriptor.token;
  const parameter = fromToken(token, optional || descriptor.isOptional === true);
  return parameter.kind === 'token' ? { ...parameter, asList: descriptor.multiple } : parameter;
}
