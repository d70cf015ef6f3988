import type { File } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import type { StandardSchemaV1 } from '@standard-schema/spec';

type NotAny<Found> = [unknown] extends [Found] ? unknown : Found;

/** What a Standard Schema takes. */
export type InputOf<Schema> = NotAny<
  Schema extends StandardSchemaV1 ? StandardSchemaV1.InferInput<Schema> : unknown
>;

/** What a schema of any kind makes of its input. JSON Schema has to be a literal type. */
export type OutputOf<Schema> = NotAny<
  [unknown] extends [Schema]
    ? unknown
    : Schema extends StandardSchemaV1
      ? StandardSchemaV1.InferOutput<Schema>
      : Schema extends abstract new (...args: never) => infer Instance
        ? Instance
        : Described<Schema>
>;

interface Scalars {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  null: null;
}

type Described<Schema> =
  | (Schema extends { nullable: true } ? null : never)
  | (Schema extends { const: infer Value }
      ? Value
      : Schema extends { enum: readonly (infer Value)[] }
        ? Value
        : Schema extends { type: readonly (infer Type)[] | infer Type }
          ? OfType<Schema, Extract<Type, string>>
          : Schema extends { anyOf: readonly (infer One)[] } | { oneOf: readonly (infer One)[] }
            ? Described<One>
            : unknown);

type OfType<Schema, Type> = Type extends keyof Scalars
  ? // A binary string is a file beneath `Uploads`, which a tag's own type cannot see.
    Scalars[Type] | (Schema extends { format: 'binary' } ? File : never)
  : Type extends 'array'
    ? (Schema extends { items: infer Item } ? Described<Item> : unknown)[]
    : Type extends 'object'
      ? Schema extends
          { $ref: unknown } | { allOf: unknown } | { anyOf: unknown } | { oneOf: unknown }
        ? unknown
        : ObjectOf<Schema>
      : unknown;

// No index signature unless the schema types it, since a cast to an interface would be refused.
type ObjectOf<Schema> = Schema extends { properties: infer Fields }
  ? Flat<
      { -readonly [Name in keyof Fields]?: Described<Fields[Name]> } & {
        [Name in Present<Schema, Fields>]: Described<Fields[Name]>;
      } & (Schema extends { additionalProperties: object } ? Record<string, unknown> : unknown)
    >
  : Schema extends { additionalProperties: infer Other extends object }
    ? Record<string, Described<Other>>
    : object;

type Present<Schema, Fields> = keyof Fields &
  (
    | (Schema extends { required: readonly (infer Name)[] }
        ? string extends Name
          ? never
          : Name
        : never)
    | {
        [Name in keyof Fields]: Fields[Name] extends { default: unknown } ? Name : never;
      }[keyof Fields]
  );

type Flat<Fields> = { [Name in keyof Fields]: Fields[Name] } & {};

type Lowered<Checked> = { [Name in keyof Checked as Lowercase<Name & string>]: Checked[Name] };

type Overlaid<Checked> = {
  [
    Name in keyof IncomingHttpHeaders as string extends Name ? Name : Exclude<Name, keyof Checked>
  ]: IncomingHttpHeaders[Name];
} & Checked;

/** A request's headers, with those that a schema has checked laid over them. */
export type HeadersWith<Checked> = Overlaid<Checked & Lowered<Checked>>;
