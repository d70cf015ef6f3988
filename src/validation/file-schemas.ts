import { isPlainData } from './outcome';
import { isCodeSchema, isFluentSchema } from './schema-mistakes';
import { FILE_KEYWORD } from './uploaded-files';

/** A copy of a JSON Schema in which OpenAPI's way to say "a file", a binary string, takes a `File`. */
export function takingFiles(given: unknown): unknown {
  const schema: unknown = isFluentSchema(given) ? given.valueOf() : given;
  if (isCodeSchema(schema) || !isPlainData(schema)) return schema;
  if (Array.isArray(schema)) return schema.map(takingFiles);
  if (schema.format === 'binary') return { [FILE_KEYWORD]: true };
  return Object.fromEntries(Object.entries(schema).map(([key, part]) => [key, takingFiles(part)]));
}
