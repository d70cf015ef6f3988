/* eslint-disable @typescript-eslint/no-unsafe-function-type -- it stands for every kind of function */
import type { FastifyReply } from 'fastify';
import type { TagliatelleElement } from '../../jsx/element';

// The compiler is made to write these out in full. It would print the name of any that it can import.

/** The client's file has `Blob` wherever this stands. */
export const BINARY = 'tagliatelle:binary';

type Unsent = Function | symbol | undefined | void;

type Json<Value, Big> = [unknown] extends [Value]
  ? unknown
  : Value extends string
    ? Value extends object
      ? string
      : `${Value}`
    : Value extends number
      ? Value extends object
        ? number
        : `${Value}` extends `${infer Plain extends number}`
          ? Plain
          : number
      : Value extends boolean | null
        ? Value
        : Value extends bigint
          ? Big
          : Value extends Unsent
            ? undefined
            : Value extends Blob
              ? typeof BINARY
              : Value extends { toJSON(...args: never): infer Converted }
                ? Json<Converted, Big>
                : Value extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
                  ? { [key: string]: never }
                  : Value extends readonly unknown[]
                    ? Value[number][] extends Value
                      ? (
                          | Json<Exclude<Value[number], undefined>, Big>
                          | (undefined extends Value[number] ? null : never)
                        )[]
                      : { -readonly [Index in keyof Value]: Json<Value[Index], Big> }
                    : [keyof Value] extends [never]
                      ? { [key: string]: unknown }
                      : {
                          -readonly [Key in keyof Value as SentKey<Key, Value[Key]>]: Json<
                            Value[Key],
                            Big
                          >;
                        };

type SentKey<Key, Field> = Key extends symbol
  ? never
  : [unknown] extends [Field]
    ? PlainKey<Key>
    : [Exclude<Field, undefined>] extends [never]
      ? PlainKey<Key>
      : [Field] extends [Unsent]
        ? never
        : PlainKey<Key>;

type PlainKey<Key> = Key extends string ? Json<Key, never> & string : Key;

/** A value as it is after a trip through JSON. A big integer is sent as a number or as its digits. */
export type Sent<Value> = {
  json: Json<Value, string | number>;
  mayBeEmpty: object extends Value ? true : false;
  mayBeAbsent: undefined extends Value ? true : false;
};

type Markup = TagliatelleElement | TagliatelleElement[] | Response | FastifyReply;
type Bytes = ArrayBufferView | ArrayBuffer | Blob | AsyncIterable<unknown> | Generator;

type Data<Result> =
  Result extends ReadonlyMap<unknown, infer Item>
    ? Record<string, Item>
    : Result extends ReadonlySet<infer Item>
      ? Item[]
      : Result;

/** An error that a handler returns is thrown. Data may have a `name` and a `message` too. */
type NotThrown<Result> = Result extends Error
  ? 'stack' extends keyof Result
    ? never
    : Result
  : Result;

type Has<Result, Kind> = [Extract<Result, Kind>] extends [never] ? false : true;

/** The kinds of response that a handler's result may stand for. */
export type Answer<Result> = [unknown] extends [Result]
  ? { json: unknown }
  : {
      json: Json<
        Data<
          | NotThrown<Exclude<Result, Markup | Bytes | string | undefined | void>>
          | Extract<Result, never[]>
        >,
        never
      >;
      text: Json<Extract<Result, string>, never>;
      hasBytes: Has<Result, Bytes>;
      hasNothing: Has<Result, undefined | void>;
      hasJsx: Has<Result, TagliatelleElement>;
      hasOwnResponse: Has<Exclude<Result, never[]>, Exclude<Markup, TagliatelleElement>>;
    };
