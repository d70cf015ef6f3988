import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { FastifySchema } from 'fastify';

/** A class-validator class, a Standard Schema (zod, valibot) or JSON Schema. */
export type InputSchema = (new () => object) | StandardSchemaV1 | object | boolean;

/** What a route accepts and returns. Other keys, such as `summary` and `tags`, are for plugins. */
export interface RouteSchema extends Omit<FastifySchema, InputPart> {
  body?: InputSchema;
  querystring?: InputSchema;
  params?: InputSchema;
  headers?: InputSchema;
  /**
   * By status (`200`, `'2xx'`, `default`): a DTO class, a Standard Schema, `[Dto]` for a list, JSON
   * Schema, or `{ content: { [mediaType]: { schema } } }`. Undeclared fields are not sent.
   */
  response?: unknown;
  [key: string]: unknown;
}

export type InputPart = 'body' | 'querystring' | 'params' | 'headers';
