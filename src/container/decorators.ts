import 'reflect-metadata';
import { inject } from 'tsyringe';
import type { Lifetime } from './provider-spec';
import type { Token } from './token';

const LIFETIME = Symbol('lifetime');
const OPTIONAL = Symbol('optional');

/**
 * Marks a class for constructor injection, which makes the compiler record its parameter types.
 * `scope` applies wherever a tag provides the class without one.
 */
export function Injectable(options: { scope?: Lifetime } = {}): (target: object) => void {
  // Used bare, it would replace the class with the decorator.
  if (typeof options === 'function') throw new TypeError('Write @Injectable() with its brackets.');
  return (target) => {
    if (options.scope !== undefined) Reflect.defineMetadata(LIFETIME, options.scope, target);
  };
}

/** Injects a constructor parameter by a token rather than by its type. */
export function Inject(token: Token): ParameterDecorator {
  return (target, member, index) => {
    requireConstructorParameter('Inject', member);
    inject(token as string)(target, member, index);
  };
}

/** Gives a constructor parameter `undefined` when no tag provides its token. */
export function Optional(): ParameterDecorator {
  return (target, member, index) => {
    requireConstructorParameter('Optional', member);
    Reflect.defineMetadata(OPTIONAL, [...optionalParameters(target), index], target);
  };
}

export function declaredLifetime(target: object): unknown {
  return Reflect.getMetadata(LIFETIME, target);
}

export function optionalParameters(target: object): number[] {
  return (Reflect.getOwnMetadata(OPTIONAL, target) as number[] | undefined) ?? [];
}

function requireConstructorParameter(decorator: string, member: unknown): void {
  if (member === undefined) return;
  throw new TypeError(
    `@${decorator}() works on constructor parameters only. Move ${String(member)} there.`,
  );
}
