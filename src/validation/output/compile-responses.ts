import type { ConstraintClass } from '../constraints';
import { constraintClassesOf } from '../dto/compile-dto';
import { modelsWithin, type DtoClass } from '../dto/model';
import { isPromiseLike, isRecord } from '../outcome';
import { holdsCodeSchema, isCodeSchema } from '../schema-mistakes';
import { isStandardSchema } from '../is-standard-schema';
import { dtoShape } from './dto-shape';
import { misfit, within, type Shape } from './misfit';
import { createResponseModelReader } from './response-model';
import { standardShape } from './standard-shape';

/** Stands for a JSON Schema, which Fastify's serializer applies. */
export const BY_FASTIFY = Symbol('by Fastify');

export type Declared = Shape | typeof BY_FASTIFY;

/** By status key in lower case. In the `content` form, then by media type. */
export type Responses = Map<string, Declared | Map<string, Declared>>;

export interface CompiledResponses {
  /** Undefined if all are JSON Schema. */
  responses: Responses | undefined;
  forFastify: unknown;
}

/** What compiling finds on the way, for start-up to act on. */
interface Notes {
  warnings: string[];
  constraints: ConstraintClass[];
}

const STATUS_KEY = /^(?:[1-5](?:\d\d|xx)|default)$/i;

/** Compiles `schema.response`. Throws an `Error` that explains a mistake. */
export function compileResponses(response: unknown, notes: Notes): CompiledResponses {
  if (!holdsCodeSchema(response)) return { responses: undefined, forFastify: response };
  if (!isRecord(response) || isCodeSchema(response)) {
    throw new Error('The "response" schema needs a status. Write response: { 200: … }.');
  }
  const responses: Responses = new Map();
  const forFastify: Record<string, unknown> = {};
  for (const [status, given] of Object.entries(response)) {
    if (!STATUS_KEY.test(status)) {
      throw new Error(
        `The "response" schema has the key "${status}". Use a status such as 200, 2xx or default.`,
      );
    }
    try {
      const [declared, plain] = compileStatus(given, notes);
      responses.set(status.toLowerCase(), declared);
      forFastify[status] = plain;
    } catch (cause) {
      const reason = (cause as Error).message;
      throw new Error(`The "response" schema for ${status} cannot be used: ${reason}`, { cause });
    }
  }
  const all = [...responses.values()].flatMap((one) =>
    one instanceof Map ? [...one.values()] : [one],
  );
  return { responses, forFastify: all.includes(BY_FASTIFY) ? forFastify : undefined };
}

function compileStatus(given: unknown, notes: Notes): [Declared | Map<string, Declared>, unknown] {
  const isByType = isRecord(given) && !isCodeSchema(given) && isRecord(given.content);
  if (!isByType || !holdsCodeSchema(given)) return compileOne(given, notes);
  const byType = new Map<string, Declared>();
  const content: Record<string, unknown> = {};
  for (const [type, media] of Object.entries(given.content as Record<string, unknown>)) {
    if (!isRecord(media) || isCodeSchema(media) || !('schema' in media)) {
      throw new Error(`write content: { '${type}': { schema: … } }.`);
    }
    const [declared, schema] = compileOne(media.schema, notes);
    byType.set(mediaTypeOf(type), declared);
    content[type] = { schema };
  }
  if (holdsCodeSchema({ ...given, content: undefined })) {
    throw new Error('its "headers", and all else beside "content", take JSON Schema only.');
  }
  return [byType, { content }];
}

/** Fastify gets `{}` in place of ours, or it would apply the JSON Schema of a wider status. */
function compileOne(schema: unknown, notes: Notes): [Declared, unknown] {
  if (schema === undefined || schema === null) {
    throw new Error(`it is ${String(schema)}. Check for a circular import.`);
  }
  return holdsCodeSchema(schema) ? [shapeOf(schema, notes), {}] : [BY_FASTIFY, schema];
}

function shapeOf(schema: unknown, notes: Notes): Shape {
  if (isStandardSchema(schema)) return standardShape(schema, notes.warnings);
  if (typeof schema === 'function') {
    const model = createResponseModelReader()(schema as DtoClass);
    notes.constraints.push(...modelsWithin(model).flatMap(constraintClassesOf));
    return dtoShape(model);
  }
  if (Array.isArray(schema)) {
    if (schema.length === 1) return listOf(shapeOf(schema[0], notes));
    throw new Error('a list names the one schema of its items, as in [User].');
  }
  throw new Error(
    'a class or a Standard Schema cannot go inside JSON Schema or a plain object. ' +
      'Use one kind for the whole body, as in z.object({ … }), or [User] for a list.',
  );
}

function listOf(shape: Shape): Shape {
  return (list, provided) => {
    if (!Array.isArray(list)) throw misfit('is not a list');
    let isPending = false;
    const items = Array.from(list, (item: unknown, index) => {
      const fail = (error: unknown): never => {
        throw within(index, error);
      };
      try {
        const data = shape(item, provided);
        if (!isPromiseLike(data)) return data;
        isPending = true;
        const late = Promise.resolve(data).catch(fail);
        // If a later item fails at once, nobody awaits this one.
        late.catch(() => undefined);
        return late;
      } catch (error) {
        return fail(error);
      }
    });
    return isPending ? Promise.all(items) : items;
  };
}

export function mediaTypeOf(contentType: string): string {
  const end = contentType.indexOf(';');
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}
