/* eslint-disable @typescript-eslint/no-explicit-any -- props are loosely typed until `Provided` is declared */
import type { IncomingHttpHeaders } from 'node:http';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Loose, Provided, Resolve } from '../container/token';
import type { InterceptedResponse } from '../errors/http-error';
import type { TagliatelleElement } from '../jsx/element';
import type { HeadersWith, OutputOf } from '../validation/schema-types';

type PathParams = Record<string, string>;
type QueryString = Loose<Record<string, string | string[] | undefined>>;

interface RequestProps<Params, Body, Query> {
  params: Params;
  query: Query;
  body: Body;
  headers: IncomingHttpHeaders;
  request: FastifyRequest;
  reply: FastifyReply;
  /** The nearest logger, with the request's id. */
  log: Logger;
  /** The request's container, for providers that have a class or a symbol but no name. */
  container: { resolve: Resolve };
}

/**
 * A provider or a layer may take one of these names for its own, so they have no type until
 * the app gives them one.
 */
interface YieldingProps {
  /** An `AbortSignal`, which aborts when the client leaves or the time is up. */
  signal?: unknown;
  /** In a layer above a task: which run this is. */
  task?: unknown;
  /** In a layer above a task: its input as it was given. */
  input?: unknown;
  /** With the option `rawBody`: a `Buffer` of the body's bytes as they were sent. */
  rawBody?: unknown;
}

/** What a handler or a layer receives: the request, and everything that the tags above supply. */
export type HandlerProps<
  Params = PathParams,
  Body = Loose,
  Query = QueryString,
  Extra = unknown,
> = RequestProps<Params, Body, Query> &
  ([keyof Provided] extends [never] ? Record<string, any> : Provided & YieldingProps) &
  Extra;

type Checked<Schema, Part extends string> =
  Schema extends Record<Part, infer Given>
    ? [unknown] extends [OutputOf<Given>]
      ? unknown
      : Given extends StandardSchemaV1 | (abstract new (...args: never) => unknown)
        ? OutputOf<Given>
        : // A parameter of the URL is there, whether or not JSON Schema requires it.
          Part extends 'params'
          ? Required<OutputOf<Given>>
          : OutputOf<Given>
    : unknown;

/** Names that the schema lacks stay readable, so that these props still pass for `HandlerProps`. */
type CheckedProps<Schema> = HandlerProps<
  PathParams & Checked<Schema, 'params'>,
  Checked<Schema, 'body'>,
  QueryString & Checked<Schema, 'querystring'>
> &
  Omit<{ signal: AbortSignal; rawBody?: Buffer }, keyof Provided>;

/**
 * The props that a handler names, else `Inferred`. A plain choice between the two would refuse the
 * handler of a wrapper whose own `Props` is generic.
 */
export type OwnOr<Props, Inferred> = Props &
  NoInfer<[unknown] extends [Props] ? Inferred : unknown>;

/** What an inline route's handler receives when it names no type: its input is its schema's. */
export type InlineProps<Schema> = [keyof Provided] extends [never]
  ? HandlerProps
  : Schema extends { headers: infer Headers }
    ? Omit<CheckedProps<Schema>, 'headers'> & { headers: HeadersWith<OutputOf<Headers>> }
    : CheckedProps<Schema>;

/** Answers a request with data, a string, a Buffer, a stream, a web `Response`, JSX or nothing. */
export type Handler<Params = PathParams, Body = Loose, Query = QueryString, Extra = unknown> = (
  props: HandlerProps<Params, Body, Query, Extra>,
) => unknown;

/** A promise is an object too, and must not pass for props whatever it resolves to. */
type Verdict<Added> =
  (Added & { then?: never }) | TagliatelleElement | Response | FastifyReply | false | void;

/** Returns nothing to continue, an object to add props, or a response or `false` to halt. */
export type MiddlewareFunction<Added extends object = object, Props = HandlerProps> = (
  props: Props,
  request: FastifyRequest,
  reply: FastifyReply,
) => Verdict<Added> | Promise<Verdict<Added>>;

type Stated<Added> = { [Name in keyof Added]: Added[Name] };

/**
 * Runs everything beneath an interceptor, with `extraProps` added. Rejects on an error status.
 * `Next<{ tx: Tx }>` states what it adds, for `tagliatelle types`.
 */
export type Next<Added extends object = never> = [Added] extends [never]
  ? (extraProps?: Partial<Provided> & Record<string, unknown>) => Promise<InterceptedResponse>
  : object extends Added
    ? (extraProps?: Stated<Added>) => Promise<InterceptedResponse>
    : (extraProps: Stated<Added>) => Promise<InterceptedResponse>;

/** Returns the result of `next()`, changed or not, or any other response. */
export type InterceptorFunction<Props = HandlerProps> = (props: Props, next: Next) => unknown;

type AddedBy<Result> = Exclude<Awaited<Result>, Verdict<never> | null | undefined>;

/**
 * The props that a middleware function or class adds when it adds any: `PropsOf<typeof requireAuth>`.
 * For one that may also continue by returning nothing, use `ExactPropsOf`.
 */
export type PropsOf<Layer> = Layer extends (...args: never[]) => infer Result
  ? [AddedBy<Result>] extends [never]
    ? unknown
    : AddedBy<Result>
  : Layer extends abstract new (...args: never[]) => infer Instance
    ? PropsOf<Instance>
    : Layer extends { use: infer Method }
      ? PropsOf<Method>
      : never;

/** `PropsOf`, with every prop optional if the middleware may continue by returning nothing. */
export type ExactPropsOf<Layer> = Layer extends (...args: never[]) => infer Result
  ? undefined extends Awaited<Result>
    ? Partial<PropsOf<Layer>>
    : PropsOf<Layer>
  : Layer extends abstract new (...args: never[]) => infer Instance
    ? ExactPropsOf<Instance>
    : Layer extends { use: infer Method }
      ? ExactPropsOf<Method>
      : never;
