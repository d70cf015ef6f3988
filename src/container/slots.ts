import { markedPositions, recordedTypes, isInjectableType } from './decorators';
import { signatureOf, sourceOf } from './signature';
import { isClass } from './token';

/** A constructor or a factory. */
export type Callable = { readonly name: string; readonly length: number };

/** One argument of a class or a factory. */
export interface Slot {
  /** Whose parameter it is: for a subclass, that may be a parent. */
  owner: Callable;
  index: number;
  /**
   * `expected` has no default value, but the compiler erases a `?`, so we cannot tell whether the
   * program works without it.
   */
  need: 'required' | 'expected' | 'defaulted';
}

/** The parameters that `owner` declares itself. */
export function ownSlots(owner: Callable): Slot[] {
  const types = recordedTypes(owner);
  // `length` stops at the first default value, so only then is the source worth parsing.
  const isComplete = types ? types.length === owner.length : hasNoDefaults(owner);
  const signature = isComplete ? 'none' : signatureOf(owner);
  const declared = typeof signature === 'string' ? [] : signature.parameters;
  const marked = markedPositions(owner).map((index) => index + 1);
  const length = Math.max(owner.length, declared.length, types?.length ?? 0, ...marked);
  return Array.from({ length }, (_, index) => {
    if (index < owner.length) return { owner, index, need: 'required' };
    return { owner, index, need: declared[index]?.hasDefault === false ? 'expected' : 'defaulted' };
  });
}

/** True only where the text leaves no doubt. It spares most classes the parser, and decides nothing else. */
function hasNoDefaults(owner: Callable): boolean {
  const text = sourceOf(owner);
  if (isClass(owner)) return !/constructor(?!\s*\([\w$\s,]*\))/.test(text);
  return /^[\w$\s*]*\([\w$\s,]*\)/.test(text) || !/=(?!>)/.test(text);
}

/** A class's own parameters, and then those that it hands on to its parent. */
export function constructorSlots(useClass: Callable): Slot[] {
  const at = unwrapped(useClass);
  const own = ownSlots(at);
  const inherited = parentSlots(at);
  if (inherited.length === 0) return own;
  if (!isClass(at)) return own.length === 0 && appliesArguments(at) ? inherited : own;

  const signature = signatureOf(at);
  if (typeof signature === 'string') {
    if (own.length > 0) return own;
    return isPlainSubclass(at) ? inherited : inherited.map(softened);
  }
  const { handsOn, parameters } = signature;
  const fixed = parameters.length;
  if (!handsOn || markedPositions(at).includes(fixed)) return own;
  const passed = inherited.slice(handsOn.to + fixed - handsOn.from);
  // `...repos: Repo[]` gives a type, which its parent may lack.
  if (passed.length <= 1 && isInjectableType(recordedTypes(at)?.[fixed])) return own;
  return [...own.slice(0, fixed), ...(isPlainSubclass(at) ? passed : passed.map(softened))];
}

/** The parent's parameters that a rest parameter may be meant for, in a way that we cannot follow. */
export function untracedSlots(useClass: Callable): Slot[] {
  const inherited = parentSlots(useClass).filter(isDecorated);
  const signature = inherited.length > 0 ? signatureOf(useClass) : 'none';
  if (typeof signature === 'string' || !signature.hasRest || signature.handsOn) return [];
  return inherited;
}

/** An undecorated function, such as `EventEmitter` or `Error`, does not say what it needs. */
function parentSlots(child: Callable): Slot[] {
  const parent: unknown = Object.getPrototypeOf(child);
  if (typeof parent !== 'function' || parent === Function.prototype) return [];
  return constructorSlots(parent).filter((slot) => isClass(slot.owner) || isDecorated(slot));
}

function isDecorated({ owner }: Slot): boolean {
  return recordedTypes(owner) !== undefined || markedPositions(owner).length > 0;
}

/** A decorator may put a Proxy in a class's place, which hides its source and its metadata. */
function unwrapped(useClass: Callable): Callable {
  const { prototype } = useClass as { prototype?: { constructor: unknown } };
  const isHidden = !isClass(useClass) && sourceOf(useClass).includes('[native code]');
  const target = prototype?.constructor;
  return isHidden && !recordedTypes(useClass) && isClass(target) ? target : useClass;
}

/** How a subclass with no constructor looks once it is compiled to ES5. */
function appliesArguments(compiled: Callable): boolean {
  return /\(this,(?:\s*[\w$]+,)?\s*arguments\)/.test(sourceOf(compiled));
}

/**
 * Other subclasses have always started with none of their parent's arguments, and may work so. A
 * parent's parameter that has no token then earns a warning, not a refusal.
 */
function isPlainSubclass(at: Callable): boolean {
  if (at.length > 0 || recordedTypes(at) || markedPositions(at).length > 0) return false;
  const text = sourceOf(at);
  return !/\bconstructor\s*\(/.test(text) || /\bsuper\(\.\.\.\w+\)/.test(text);
}

function softened(slot: Slot): Slot {
  return slot.need === 'required' ? { ...slot, need: 'expected' } : slot;
}
