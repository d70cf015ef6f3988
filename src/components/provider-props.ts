/* eslint-disable @typescript-eslint/no-explicit-any -- a dependency that nothing declares has no known type */
import type { Injection, Lifetime } from '../container/provider-spec';
import type { Class, Token, ValueOf } from '../container/token';

export type Injections = readonly Injection[];

type Injected<Entry> = Entry extends { token: infer Key }
  ? ValueOf<Key> | (Entry extends { optional: true } ? undefined : never)
  : ValueOf<Entry>;

export type FactoryOf<Value, Inject extends Injections> = (
  ...dependencies: { -readonly [Index in keyof Inject]: Injected<Inject[Index]> }
) => Value | Promise<Value>;

type Only<Source> = Source & {
  [Other in Exclude<'useClass' | 'useValue' | 'useFactory' | 'useExisting', keyof Source>]?: never;
};

/** Where a provider's value comes from. */
export type Source<Value, Inject extends Injections> =
  | Only<{ useClass: Class<Value> }>
  | Only<{ useValue: Value }>
  | Only<{ useFactory: FactoryOf<Value, Inject> }>
  | Only<{ useExisting: Token<Value> }>;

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
  dispose?: (value: Value) => unknown;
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

/** An entry of `Providers`' list, before its value is held against its name. */
export type ListEntry =
  Class | (ProviderOptions<string, Token, boolean, any, Injections> & Source<unknown, any[]>);

type PropOf<Entry, Prop extends string> = Entry extends Record<Prop, infer Value> ? Value : never;

type ExpectedOf<Entry> = Expected<
  PropOf<Entry, 'name'>,
  PropOf<Entry, 'token'>,
  Entry extends { multi: true } ? true : false
>;

export type CheckedList<List> = {
  readonly [Index in keyof List]: List[Index] extends Class
    ? unknown
    : Source<ExpectedOf<List[Index]>, any[]>;
};
