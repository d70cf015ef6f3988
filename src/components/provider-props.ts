/* eslint-disable @typescript-eslint/no-explicit-any -- a dependency that nothing declares has no known type */
import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Lazy } from '../container/lazy';
import type { Injection, Lifetime } from '../container/provider-spec';
import type { Class, DeclaredName, Loose, Provided, Token, ValueOf } from '../container/token';

export type Injections = readonly Injection[];

type Dependency<Key> =
  Key extends Lazy<infer Inner>
    ? () => Dependency<Inner>
    : Key extends Exclude<'signal', keyof Provided>
      ? Loose<AbortSignal>
      : Key extends 'request'
        ? FastifyRequest
        : Key extends 'log'
          ? Logger
          : ValueOf<Key>;

type Injected<Entry> = Entry extends { token: infer Key }
  ? Dependency<Key> | (Entry extends { optional: true } ? undefined : never)
  : Dependency<Entry>;

/**
 * The compiler reads a factory's result before it knows the tag's name, and would widen `'live'` to
 * `string`. A type parameter with this bound shows it the declared literals, and itself stays `never`.
 */
export type AnyDeclared = Provided[keyof Provided];

export type FactoryOf<Value, Inject extends Injections> = (
  ...dependencies: { -readonly [Index in keyof Inject]: Injected<Inject[Index]> }
) => Value | Promise<Value>;

type SourceProp = 'useClass' | 'useValue' | 'useFactory' | 'useExisting';

type Only<Source> = Source & {
  [Other in Exclude<SourceProp, keyof Source>]?: never;
};

/** Where a provider's value comes from. */
export type Source<Value, Factory, Alias> =
  | Only<{ useClass: Class<Value> }>
  | Only<{ useValue: Value }>
  | Only<{ useFactory: Factory }>
  | Only<{ useExisting: Alias }>;

/** Refuses a token that is known to stand for something other than `Value`. */
export type Giving<Target, Value> = [ValueOf<Target>] extends [Value]
  ? unknown
  : Token<Value> & object;

export interface ProviderOptions<Name, Key, Multi, Value, Inject> {
  /** The prop that handlers get it as. A name is a token too. */
  name?: Name;
  token?: Key;
  /** Joins the array of all providers of this name above. */
  multi?: Multi;
  /** The tokens of the constructor's or the factory's arguments. */
  inject?: Inject;
  scope?: Lifetime;
  /** In request scope: make it, and await it, at this place in the tree. */
  eager?: boolean;
  /** Keeps one instance for each value of this request-scoped name, across requests. */
  per?: string;
  /** With `per`: how many instances are kept. 100 by default. */
  max?: number;
  /** With `per`: how long an unused instance is kept. Milliseconds, or text such as "10 minutes". */
  idle?: number | string;
  dispose?: (value: Value) => unknown;
  /** For a singleton: awaited once every singleton has started. */
  onReady?: (value: Value) => unknown;
  /** For a singleton: awaited when shutdown begins, before requests drain. */
  onStop?: (value: Value) => unknown;
}

type Declared<Key> = [Key] extends [never] ? unknown : ValueOf<Key, unknown>;
type Element<Value, Multi> = [Multi] extends [true]
  ? Value extends readonly (infer Item)[]
    ? Item
    : Value
  : Value;

/** What a provider of this name and token has to give. */
export type Expected<Name, Key, Multi> = Element<Declared<Name>, Multi> &
  Element<Declared<Key>, Multi>;

type AnyFactory<Value> = (...dependencies: any[]) => Value | Promise<Value>;

/** An entry of `Providers`' list, before its value is held against its name. */
export type ListEntry =
  | Class
  | (ProviderOptions<string, Token, boolean, any, Injections> &
      Source<unknown, AnyFactory<unknown>, Token>);

type PropOf<Entry, Prop extends string> = Entry extends Record<Prop, infer Value> ? Value : never;

type ExpectedOf<Entry> = Expected<
  PropOf<Entry, 'name'>,
  PropOf<Entry, 'token'>,
  Entry extends { multi: true } ? true : false
>;

type SourceOf<Entry, Value> = Source<
  Value,
  AnyFactory<Value>,
  Token & Giving<PropOf<Entry, 'useExisting'>, Value>
>;

type Checked<Entry> = Entry extends Class
  ? Entry
  : Omit<Entry, SourceProp> & SourceOf<Entry, ExpectedOf<Entry>>;

type TokensOf<Entry> = Entry extends Class
  ? Entry
  : PropOf<Entry, 'name'> | PropOf<Entry, 'token'> | PropOf<Entry, 'useClass'>;

/** What a list may export: its own tokens. Its names have to be in `Provided`, once that is declared. */
export type Exported<Entry> = Exclude<TokensOf<Entry>, string> | (TokensOf<Entry> & DeclaredName);

export type CheckedList<List> = { readonly [Index in keyof List]: Checked<List[Index]> };
