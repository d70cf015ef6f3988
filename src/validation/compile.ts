import type { FastifySchema, FastifyServerOptions } from 'fastify';
import type { RouteSchema } from './route-schema';

export interface RequestInput {
  params: unknown;
  query: unknown;
  body: unknown;
  headers: unknown;
}

/** Gives the validated parts only. Throws or rejects with the 400 `HttpError`. */
export type InputValidator = (
  input: RequestInput,
) => Partial<RequestInput> | Promise<Partial<RequestInput>>;

export interface CompiledSchema {
  validate: InputValidator | undefined;
  /** What Fastify gets as the route's schema: no class and no Standard Schema. */
  forFastify: FastifySchema;
}

export interface CompilerOptions {
  maxDetails: number;
  ajv: FastifyServerOptions['ajv'];
  /** The schemas that plugins registered with `addSchema`, by id. */
  sharedSchemas: Record<string, unknown>;
}

/** The compiler throws an `Error` that explains a schema it cannot use. */
export type SchemaCompiler = (schema: RouteSchema) => CompiledSchema;

export declare function createSchemaCompiler(options: CompilerOptions): SchemaCompiler;
