/* eslint-disable @typescript-eslint/no-explicit-any -- a name that nobody declared has no known type */

/**
 * The props that your providers and middleware supply. Declare them once:
 * `declare module 'tagliatelle' { interface Provided { users: UserService } }`.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- users fill it in
export interface Provided {}

/** `any` while `Provided` is empty, and `Strict` from then on. */
export type Loose<Strict = unknown> = [keyof Provided] extends [never] ? any : Strict;

/** A name of `Provided`, or any name while that is empty. */
export type DeclaredName = [keyof Provided] extends [never] ? string : keyof Provided & string;

export type Class<T = unknown> = new (...args: any[]) => T;
type AbstractClass<T> = abstract new (...args: any[]) => T;

declare const valueType: unique symbol;

/** What `createToken` gives. */
export type TypedSymbol<T> = symbol & { readonly [valueType]: T };

/** What a provider is known by: a name, a class, a symbol, or the result of `createToken`. */
export type Token<T = unknown> =
  string | TypedSymbol<T> | (symbol & { readonly [valueType]?: never }) | AbstractClass<T>;

/** The type that a token stands for, or `Otherwise` when nothing declares one. */
export type ValueOf<Key, Otherwise = any> = Key extends keyof Provided
  ? Provided[Key]
  : Key extends `dbs.${infer Name}`
    ? Provided extends { dbs: Record<Name, infer Database> }
      ? Database
      : Otherwise
    : Key extends AbstractClass<infer Instance>
      ? Instance
      : Key extends TypedSymbol<infer Value>
        ? Value
        : Otherwise;

/** Gives the value of a token. */
export interface Resolve<Options extends unknown[] = []> {
  <Name extends keyof Provided>(name: Name, ...options: Options): Provided[Name];
  <Name extends `dbs.${string}`>(name: Name, ...options: Options): ValueOf<Name, Loose>;
  <T = Loose>(token: Token<T>, ...options: Options): T;
}

/** Makes a token for a value that has no class of its own, such as an interface or a setting. */
export function createToken<T>(description: string): TypedSymbol<T> {
  return Symbol(description) as TypedSymbol<T>;
}

export function isToken(value: unknown): value is Token {
  if (typeof value === 'string') return value !== '';
  return typeof value === 'symbol' || typeof value === 'function';
}

export function tokenName(token: Token): string {
  if (typeof token === 'string') return token;
  return (typeof token === 'symbol' ? token.description : token.name) || '(anonymous)';
}

/** A token as messages show it: names are quoted, classes are not. */
export function describeToken(token: Token): string {
  if (typeof token === 'string') return `"${token}"`;
  return typeof token === 'symbol' ? token.toString() : tokenName(token);
}

export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
}
