// The entry point `tagliatelle/generated`. Only the files that `tagliatelle types` writes import it.
import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Token, ValueOf } from '../../container/token';
import type { TagliatelleElement } from '../../jsx/element';
import type { TaskInfo } from '../../pipeline/task-info';

export type { HeadersWith, InputOf, OutputOf } from '../../validation/schema-types';
export type { Answer, Sent } from './wire';

/** What was found for a name. Where that is `any` or `unknown`, it is `Provided`'s, else `unknown`. */
export type Known<Name, Found> = [unknown] extends [Found] ? ValueOf<Name, unknown> : Found;

/** What a class provider gives. */
export type Instance<Class> = Class extends abstract new (...args: never) => infer Made
  ? Made
  : unknown;

/** What a factory or a handler gives, once awaited. */
export type Result<Callback> = Callback extends (...args: never) => infer Given
  ? Settled<Given>
  : unknown;

/** `Awaited` makes `unknown` of `reply`, which is thenable, and so of any union that holds it. */
type Settled<Value> = Value extends FastifyReply
  ? Value
  : Value extends Promise<infer Inner>
    ? Settled<Inner>
    : Awaited<Value>;

/** A member of a type that may have been declared without it. */
export type Member<Holder, Key> = Key extends keyof Holder ? Holder[Key] : unknown;

/** The props of `Outer` and `Inner`. The inner one wins, unless it may be absent. */
export type Over<Outer, Inner> = [keyof Outer & keyof Inner] extends [never]
  ? Outer & Inner
  : Shadowed<Outer, Inner, keyof Outer & keyof Inner & OptionalNames<Inner>>;

type OptionalNames<Props> = {
  [Name in keyof Props]-?: object extends Pick<Props, Name> ? Name : never;
}[keyof Props];

type Shadowed<Outer, Inner, Either extends keyof Outer & keyof Inner> = [Either] extends [never]
  ? Omit<Outer, keyof Inner> & Inner
  : Omit<Outer, keyof Inner> &
      Omit<Inner, Either> & {
        [Name in keyof Pick<Outer, Either>]: Outer[Name] | Required<Inner>[Name];
      };

type Method<Layer, Name> = Layer extends abstract new (...args: never) => infer Made
  ? Member<Made, Name>
  : Layer;

type Continuing<Verdict> = Verdict extends undefined | void
  ? object
  : Verdict extends TagliatelleElement | Response | FastifyReply | false | null
    ? never
    : Verdict extends Error
      ? 'stack' extends keyof Verdict
        ? never
        : Verdict
      : Verdict;

type Readable<Found> = [unknown] extends [Found] ? object : Found;

/** One object for each way in which a middleware may continue. */
export type FromMiddleware<Layer> = Continuing<Readable<Result<Method<Layer, 'use'>>>>;

/** What an interceptor states that it gives to `next`. */
export type FromInterceptor<Layer> =
  Method<Layer, 'intercept'> extends (props: never, next: infer Given) => unknown
    ? Given extends (...extra: infer Extra) => unknown
      ? Stated<Extra[0]>
      : object
    : object;

/** A plain `Next` takes any name, and so promises none. */
type Stated<Extra> = string extends keyof NonNullable<Extra> ? object : Continuing<Readable<Extra>>;

type Protected = 'request' | 'reply' | 'container' | '__proto__' | 'constructor' | 'prototype';

type NamesIn<Ways> = Ways extends unknown
  ? Exclude<keyof { [Name in keyof Ways as string extends Name ? never : Name]: 0 }, Protected>
  : never;

type AddedAs<Ways, Name> = Ways extends unknown
  ? Name extends NamesIn<Ways>
    ? Required<Ways>[Name & keyof Ways]
    : never
  : never;

type Certain<Ways, Name> = Name extends string
  ? [Ways] extends [Record<Name, unknown>]
    ? Name
    : never
  : never;

type Promised<Name, Found, Otherwise> = [Found] extends [never]
  ? Known<Name, Otherwise>
  : Known<Name, Found>;

type Additions<Above, Ways, Always extends PropertyKey, Rebinds> = {
  [Name in Always]: Promised<
    Name,
    AddedAs<Ways, Name>,
    Name extends Rebinds ? Member<Above, Name> : unknown
  >;
} & { [Name in Exclude<NamesIn<Ways>, Always>]?: Known<Name, AddedAs<Ways, Name>> };

/** The props beneath a layer, which continues in one of `Ways`. */
export type Beneath<Above, Ways, Provides extends string = never, Rebinds = never> = [
  NamesIn<Ways> | Provides,
] extends [never]
  ? Above
  : Over<Above, Additions<Above, Ways, Certain<Ways, NamesIn<Ways>> | Provides, Rebinds>>;

/** What every run has, until a tag supplies the same name. */
export interface Root {
  /** The nearest logger, with the id of the request or the task. */
  log: Logger;
  /** Aborts when the caller leaves or the time is up. */
  signal: AbortSignal;
}

/** A request before any schema has checked it. */
export interface Request<Params> {
  params: Params;
  query: Record<string, string | string[] | undefined>;
  body: unknown;
  headers: IncomingHttpHeaders;
  request: FastifyRequest;
  reply: FastifyReply;
}

/** What the option `rawBody` adds. */
export interface RawBody {
  /** The body's bytes as they were sent. */
  rawBody: Buffer;
}

/** A task's run before its schema has checked it. */
export interface Task {
  input: unknown;
  task: TaskInfo;
}

/** For a function that serves requests and tasks: the other one's props. */
export type Without<Other> = { [Name in keyof Other]: undefined };

interface Container<Props> {
  resolve<Name extends Exclude<keyof Props, keyof Task | keyof Request<unknown>> | 'request'>(
    name: Name,
  ): Member<Props, Name>;
  resolve<Value>(token: Exclude<Token<Value>, string>): Value;
}

/** The props of a function that stands in each of `Places`. */
export type Props<Places> = Places & {
  /** The run's container, for providers that have a class or a symbol but no name. */
  container: Container<Places>;
};
