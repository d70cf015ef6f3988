import type { FastifyServerOptions } from 'fastify';
import { HttpError } from '../errors/http-error';
import { withBracketNames } from './bracket-names';
import type { ProvidedConstraints } from './constraints';
import { createDtoCompiler } from './dto/compile-dto';
import type { DtoClass } from './dto/model';
import { forHeaders } from './headers';
import { createJsonSchemaCompiler } from './json-schema';
import { andThen, isRecord, type Outcome, type PartValidator, type Source } from './outcome';
import type { InputPart } from './route-schema';
import { holdsCodeSchema, isCodeSchema, isFluentSchema } from './schema-mistakes';
import { isStandardSchema } from './is-standard-schema';
import { compileStandardSchema } from './standard-schema';
import { withTextHints } from './text-hints';

export type PartCheck = (
  value: unknown,
  headers: unknown,
  provided: ProvidedConstraints | undefined,
) => Outcome | Promise<Outcome>;

export interface CompiledPart {
  check: PartCheck;
  /** Set when the schema is JSON Schema, which Fastify's plugins can read. */
  jsonSchema: unknown;
  /** One for each schema: a body may have one for each media type. */
  validators: PartValidator[];
}

type Compile = (schema: unknown) => PartValidator;

const FORM_TYPE = /^(?:application\/x-www-form-urlencoded|multipart\/form-data)/i;

/** Compiles the schema of one part of a request, whichever of the three kinds it is. */
export function createPartCompiler(
  ajv: FastifyServerOptions['ajv'],
  shared: Record<string, unknown>,
  maxIssues: number,
): (part: InputPart, schema: unknown) => CompiledPart {
  const compileJsonSchema = createJsonSchemaCompiler(ajv, shared, maxIssues);
  const compileDto = createDtoCompiler(maxIssues);
  const compile: Compile = (schema) => {
    if (isStandardSchema(schema)) return compileStandardSchema(schema, maxIssues);
    if (typeof schema === 'function') return compileDto(schema as DtoClass);
    if (isRecord(schema) || typeof schema === 'boolean')
      return compilePlain(schema, compileJsonSchema);
    throw new Error(
      'it must be a class-validator class, a Standard Schema or JSON Schema. ' +
        'For a list of DTOs, declare a class with a list field.',
    );
  };

  return (part, schema) => {
    try {
      if (part === 'body' && isRecord(schema) && !isStandardSchema(schema) && schema.content) {
        return compileByMediaType(schema, compile);
      }
      const jsonSchema = isCodeSchema(schema) ? undefined : unwrap(schema);
      const validator = compile(schema);
      return { check: checkFor(part, validator), jsonSchema, validators: [validator] };
    } catch (cause) {
      const reason = (cause as Error).message;
      throw new Error(`The "${part}" schema cannot be used: ${reason}`, { cause });
    }
  };
}

function compilePlain(schema: unknown, compileJsonSchema: Compile): PartValidator {
  try {
    return compileJsonSchema(unwrap(schema));
  } catch (cause) {
    if (!holdsCodeSchema(schema)) throw cause;
    throw new Error(
      'a class or a Standard Schema cannot go inside JSON Schema or a plain object. ' +
        'Use one kind for the whole part, as in z.object({ … }).',
      { cause },
    );
  }
}

function unwrap(schema: unknown): unknown {
  return isFluentSchema(schema) ? schema.valueOf() : schema;
}

function checkFor(part: InputPart, validator: PartValidator): PartCheck {
  const hinted: PartValidator = {
    ...validator,
    validate: (value, source, provided) =>
      source === 'typed'
        ? validator.validate(value, source, provided)
        : andThen(validator.validate(value, source, provided), (outcome) =>
            withTextHints(outcome, value),
          ),
  };
  const validate = part === 'headers' ? forHeaders(hinted) : withBracketNames(hinted);
  if (part === 'body')
    return (body, headers, provided) => validate(body, bodySource(headers), provided);
  const source = part === 'querystring' ? 'form' : 'text';
  return (value, _headers, provided) => validate(value, source, provided);
}

function contentType(headers: unknown): string {
  return (headers as Record<string, string | undefined> | undefined)?.['content-type'] ?? '';
}

function bodySource(headers: unknown): Source {
  const type = contentType(headers);
  return type !== 'application/json' && FORM_TYPE.test(type) ? 'form' : 'typed';
}

/** Fastify's `{ content: { [mediaType]: { schema } } }`. An unlisted type is refused. */
function compileByMediaType(body: Record<string, unknown>, compile: Compile): CompiledPart {
  const entries = Object.entries(body.content as Record<string, { schema?: unknown }>);
  const validators = entries.map(([type, { schema }]) => [type, compile(schema)] as const);
  const checks = new Map(validators.map(([type, one]) => [essence(type), checkFor('body', one)]));
  return {
    validators: validators.map(([, one]) => one),
    jsonSchema: entries.some(([, { schema }]) => isCodeSchema(schema)) ? undefined : body,
    check(value, headers, provided) {
      const check = checks.get(essence(contentType(headers)));
      if (check) return check(value, headers, provided);
      if (value === undefined) return { issues: [{ path: '', message: 'a body is required' }] };
      throw new HttpError(415, `Unsupported media type. Send ${[...checks.keys()].join(' or ')}.`);
    },
  };
}

function essence(mediaType: string): string {
  return mediaType.replace(/;.*/s, '').trim().toLowerCase();
}
