import type { SchemaCompiler } from '../validation/compile';
import { loadCompile } from '../validation/load';
import type { Plan } from './plan';
import { DEFAULTS } from './server-options';

/** The schema compiler with an app's settings. It is made on first use. */
export function compilerFor(
  { server }: Plan,
  sharedSchemas: Record<string, unknown>,
): SchemaCompiler {
  const maxDetails = server.maxValidationDetails ?? DEFAULTS.maxValidationDetails;
  const options = { maxDetails, ajv: server.options?.ajv, sharedSchemas };
  let compile: SchemaCompiler | undefined;
  return (schema) => (compile ??= loadCompile().createSchemaCompiler(options))(schema);
}
