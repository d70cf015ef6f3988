import { createSchemaCompiler, type SchemaCompiler } from '../validation/compile';
import type { Plan } from './plan';
import { DEFAULTS } from './server-options';
/** The schema compiler with an app's settings. */
export function compilerFor(
  { server }: Plan,
  sharedSchemas: Record<string, unknown>,
): SchemaCompiler {
  const maxDetails = server.maxValidationDetails ?? DEFAULTS.maxValidationDetails;
  return createSchemaCompiler({ maxDetails, ajv: server.options?.ajv, sharedSchemas });
}
