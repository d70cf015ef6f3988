import { File } from 'node:buffer';
import { isPlainData } from './outcome';
import { isCodeSchema, isFluentSchema } from './schema-mistakes';

const KEYWORD = 'isUploadedFile';

export function isFile(value: unknown): boolean {
  return value instanceof File;
}

/** A copy of a JSON Schema in which OpenAPI's way to say "a file", a binary string, takes a `File`. */
export function takingFiles(given: unknown): unknown {
  const schema: unknown = isFluentSchema(given) ? given.valueOf() : given;
  if (isCodeSchema(schema) || !isPlainData(schema)) return schema;
  if (Array.isArray(schema)) return schema.map(takingFiles);
  if (schema.format === 'binary') return { [KEYWORD]: true };
  return Object.fromEntries(Object.entries(schema).map(([key, part]) => [key, takingFiles(part)]));
}

export function uploadedFileKeyword(ajv: { addKeyword(definition: object): unknown }): void {
  ajv.addKeyword({
    keyword: KEYWORD,
    schema: false,
    errors: false,
    validate: isFile,
    error: { message: 'must be a file' },
  });
}
