import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { FastifySchema } from 'fastify';

/** A class-validator class, a Standard Schema (zod, valibot) or JSON Schema. */
export type InputSchema = (new () => object) | StandardSchemaV1 | object | boolean;

/** What a route accepts and returns. Keys other than the four inputs are Fastify's. */
export interface RouteSchema extends Omit<FastifySchema, InputPart> {
  body?: InputSchema;
  querystring?: InputSchema;
  params?: InputSchema;
  headers?: InputSchema;
  [key: string]: unknown;
}

export type InputPart = 'body' | 'querystring' | 'params' | 'headers';
