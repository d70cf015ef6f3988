import { isAnyArrayBuffer, isMap, isSet } from 'node:util/types';
import type { FastifyReply, preSerializationHookHandler } from 'fastify';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import type { Draft } from '../../pipeline/outcome/draft';
import type { Sink } from '../../pipeline/run';
import type { RouteNode } from '../../plan/plan';
import type { ProvidedConstraints } from '../../validation/constraints';
import { andThen, isPromiseLike } from '../../validation/outcome';
import {
  BY_FASTIFY,
  mediaTypeOf,
  type Declared,
  type Responses,
} from '../../validation/output/compile-responses';
import { explainMisfit, misfit, type Shape } from '../../validation/output/misfit';
import { DelegatedBody, sendDraft, statusOf } from './send';

/** A body that has fitted, and has gone to an interceptor unfiltered. */
interface Passed {
  shape: Shape;
  body: unknown;
}

const JSON_TYPE = 'application/json; charset=utf-8';
const IS_JSON = /[/+]json$/;
const BYTE_KINDS = new Set<unknown>(['Blob', 'File', 'FormData', 'URLSearchParams', 'Response']);

/**
 * Holds a route's responses to its classes and Standard Schemas. Each body that reaches an
 * interceptor is only checked. The one that is sent is filtered, so a transform never meets its
 * own output.
 */
export class ResponseSchemas {
  private readonly passed = new WeakMap<FastifyReply, Passed>();

  constructor(
    private readonly responses: Responses,
    private readonly route: RouteNode,
    private readonly constraintsFor: (reply: FastifyReply) => ProvidedConstraints | undefined,
  ) {}

  /** Fastify's last look at data, whoever sent it. */
  readonly preSerialization: preSerializationHookHandler = (_request, reply, body, done) => {
    const status = reply.statusCode;
    const shape = this.shapeFor(reply, status, typeOf(reply) ?? 'application/json', body);
    if (!shape) return done();
    // Fastify takes `undefined` to mean that the body stays as it was.
    settle(
      () => this.apply(shape, body, status, reply),
      (data) => done(null, data ?? null),
      (error) => done(error as Error),
    );
  };

  /** A sink that gives `interceptor` a failure in place of a body that does not fit. */
  screen(interceptor: Sink): Sink {
    return {
      respond: (run, draft) =>
        settle(
          () => this.check(draft, run.reply as FastifyReply),
          () => interceptor.respond(run, draft),
          (error) => interceptor.fail(run, error),
        ),
      fail: (run, error) => interceptor.fail(run, error),
      sent: (run) => interceptor.sent(run),
    };
  }

  /** `sendDraft`, having dealt with the bodies that Fastify does not serialize. */
  send(draft: Draft, reply: FastifyReply): unknown {
    const { body } = draft;
    if (isData(body)) return sendDraft(draft, reply);
    const shape = this.shapeOfDraft(draft, reply);
    if (!shape) return sendDraft(draft, reply);
    const isJson = IS_JSON.test(typeOf(reply, draft) ?? '');
    return andThen(
      this.apply(reading(shape, isJson), body, statusOf(draft, reply), reply),
      (data) => {
        const staysText = !isJson && typeof data === 'string';
        draft.body = staysText ? data : JSON.stringify(data);
        if (!staysText && !isJson && data !== undefined)
          draft.addHeaders({ 'content-type': JSON_TYPE });
        const pending = sendDraft(draft, reply);
        return pending === reply ? undefined : pending;
      },
    );
  }

  private check(draft: Draft, reply: FastifyReply): unknown {
    const { body } = draft;
    const shape = isPromiseLike(body) ? undefined : this.shapeOfDraft(draft, reply);
    if (!shape) return undefined;
    const whole = reading(shape, IS_JSON.test(typeOf(reply, draft) ?? ''));
    return andThen(this.apply(whole, body, statusOf(draft, reply), reply), () =>
      this.passed.set(reply, { shape, body }),
    );
  }

  private shapeOfDraft(draft: Draft, reply: FastifyReply): Shape | undefined {
    const { body } = draft;
    const status = statusOf(draft, reply);
    const type = typeOf(reply, draft);
    if (body === undefined) {
      const isExpected = status < 300 && status !== 205 && reply.request.method !== 'HEAD';
      const shape = isExpected && this.declaredFor(status, type ?? 'application/json');
      return typeof shape === 'function' && shape !== unlisted ? shape : undefined;
    }
    if (isData(body)) return this.shapeFor(reply, status, type ?? 'application/json', body);
    const isText = typeof body === 'string';
    if (isText && (type === undefined || IS_JSON.test(type))) {
      return this.shapeFor(reply, status, type ?? 'text/plain', body);
    }
    const content = this.entryFor(status);
    const isOtherFormat = content instanceof Map && type !== undefined && !IS_JSON.test(type);
    const listed = isOtherFormat ? content.get(type) : undefined;
    if (listed) return isText && listed !== BY_FASTIFY ? listed : undefined;
    const last = this.passed.get(reply);
    return last && hasBody(status) && status < 400 ? unreadable : undefined;
  }

  /** An interceptor cannot free a body from its schema by giving it a status that has none. */
  private shapeFor(
    reply: FastifyReply,
    status: number,
    type: string,
    body: unknown,
  ): Shape | undefined {
    const declared = this.declaredFor(status, type);
    if (declared) return declared === BY_FASTIFY ? undefined : declared;
    const last = this.passed.get(reply);
    return last && hasBody(status) && (status < 400 || last.body === body) ? last.shape : undefined;
  }

  private declaredFor(status: number, type: string): Declared | undefined {
    const entry = this.entryFor(status);
    return entry instanceof Map ? (entry.get(type) ?? entry.get('*/*') ?? unlisted) : entry;
  }

  private entryFor(status: number): ReturnType<Responses['get']> {
    if (!hasBody(status)) return undefined;
    const { responses } = this;
    const code = String(status);
    return responses.get(code) ?? responses.get(`${code[0]}xx`) ?? responses.get('default');
  }

  private apply(shape: Shape, body: unknown, status: number, reply: FastifyReply): unknown {
    try {
      const data = shape(body, this.constraintsFor(reply));
      if (!isPromiseLike(data)) return data;
      return data.then(undefined, (error) => Promise.reject(this.failure(error, status)));
    } catch (error) {
      throw this.failure(error, status);
    }
  }

  private failure(error: unknown, status: number): Error {
    const { route } = this;
    const subject = `The ${status} response of ${route.declaration.method} ${route.url}`;
    const failure = new TagliatelleError({
      code: 'TAG_INVALID_RESULT',
      summary: `${subject} does not fit its schema: ${explainMisfit(error).join('; ')}.`,
      fix: 'Mend the result, or the schema.',
      place: route,
    });
    // Or an error status that was set for the body would be kept.
    return Object.assign(failure, { statusCode: 500 });
  }
}

/** What `work` gives or throws, now if it can be. What `accept` throws is not caught. */
function settle(
  work: () => unknown,
  accept: (value: unknown) => void,
  refuse: (error: unknown) => void,
): void {
  let value: unknown;
  try {
    value = work();
  } catch (error) {
    return refuse(error);
  }
  if (isPromiseLike(value)) value.then(accept, refuse);
  else accept(value);
}

function unlisted(): never {
  throw misfit('has a media type that "content" does not list');
}

function unreadable(): never {
  throw misfit(
    'was data, and an interceptor has replaced it with text or bytes that cannot be filtered. ' +
      'List their media type under "content"',
  );
}

/** `shape`, for a body as the client is going to read it. */
function reading(shape: Shape, isJson: boolean): Shape {
  return (body, provided) => {
    if (isSet(body)) return shape([...body], provided);
    if (isMap(body)) return shape(Object.fromEntries(body), provided);
    return shape(isJson && typeof body === 'string' ? parsed(body) : body, provided);
  };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw misfit('is text that is not JSON');
  }
}

function hasBody(status: number): boolean {
  return status !== 204 && status !== 304;
}

function typeOf(reply: FastifyReply, draft?: Draft): string | undefined {
  const type = draft?.headers?.['content-type'] ?? reply.getHeader('content-type');
  return type === undefined ? undefined : mediaTypeOf(String(type));
}

/** Whether a body is sent as JSON, as opposed to text, bytes or nothing. */
function isData(body: unknown): boolean {
  if (typeof body !== 'object') return body !== undefined && typeof body !== 'string';
  if (body === null || Array.isArray(body)) return true;
  const members = body as Record<string | symbol, unknown>;
  if (typeof members.pipe === 'function' || typeof members.getReader === 'function') return false;
  if (ArrayBuffer.isView(body) || body instanceof DelegatedBody) return false;
  const kind = members[Symbol.toStringTag];
  if (kind !== undefined && (BYTE_KINDS.has(kind) || isAnyArrayBuffer(body))) return false;
  if (Symbol.asyncIterator in body) return false;
  return !(Symbol.iterator in body) || isSet(body) || isMap(body) || Object.keys(body).length > 0;
}
