import { createSchemaCompiler } from './compile';
import type { Issue } from './outcome';
import type { InputSchema } from './route-schema';
import { ValidationFailure } from './validation-failure';

type Source = Record<string, unknown>;

/** Gives the settings, or a line for each fault. No line holds a value. */
export type SettingsCheck = (
  source: Source,
) => Promise<{ value: unknown; faults?: undefined } | { faults: string[] }>;

// Far more than a process has variables.
const MAX_FAULTS = 10_000;
// A message that shares this many characters in a row with a value is taken to quote it.
const TELLING = 8;

/** Settings are text, as a query is. Throws if the schema cannot be used. */
export function compileSettings(schema: InputSchema): SettingsCheck {
  const ajv = { customOptions: { allErrors: true } };
  const compile = createSchemaCompiler({ maxDetails: MAX_FAULTS, ajv, sharedSchemas: {} });
  const { validate } = compile({ querystring: schema });
  return async (source) => {
    const given = Object.entries(source).filter(([, value]) => value !== undefined);
    const query = Object.fromEntries(given);
    try {
      const parts = { query, params: undefined, body: undefined, headers: undefined };
      return { value: (await validate?.(parts))?.query };
    } catch (error) {
      if (!(error instanceof ValidationFailure)) return { faults: [describeThrow(error)] };
      const values = Object.fromEntries(given);
      return { faults: [...new Set(error.details.map((issue) => describeIssue(issue, values)))] };
    }
  };
}

/** `JSON.parse` and `new URL` both quote their input. */
function describeThrow(error: unknown): string {
  const { name } = Object(error) as { name?: unknown };
  return `The schema threw ${typeof name === 'string' ? `a ${name}` : 'an error'}, whose message may hold a value and is not shown.`;
}

function describeIssue({ path, message }: Issue, source: Source): string {
  const [name = ''] = path.split('.');
  const own = source[name];
  if (path !== '' && own === undefined && /requir|undefined|must be|should not be/i.test(message)) {
    return `${name}: it is not set`;
  }
  if (own === '' && /requir|undefined/i.test(message)) return `${name}: it is empty`;
  // valibot ends its messages with what it got, after any conversion.
  const said = message.replace(/(?:,? but received|: Received) .*$/s, '');
  const tells = ([key, value]: [string, unknown]): boolean =>
    typeof value !== 'object' && quotes(said, String(value), key === name);
  const shown = Object.entries(source).some(tells) ? 'it does not fit the schema' : said;
  // A deeper part of the path may be a key from a value that the schema has parsed.
  return name === '' ? shown : `${name}: ${shown}`;
}

/** Another setting's value counts only if it is long: `DEBUG=true` is in many messages. */
function quotes(message: string, value: string, isOwn: boolean): boolean {
  const [said, secret] = [message.toLowerCase(), value.trim().toLowerCase()];
  if (!isOwn) return secret.length >= TELLING && said.includes(secret);
  for (let start = 0; start + TELLING <= secret.length; start++) {
    if (said.includes(secret.slice(start, start + TELLING))) return true;
  }
  const words = (text: string): string =>
    ` ${text
      .split(/[^\p{L}\p{N}]+/u)
      .join(' ')
      .trim()} `;
  return [secret, ...secret.split(',')].some((part) =>
    words(part).trim() === ''
      ? part.length > 1 && said.includes(part)
      : words(said).includes(words(part)),
  );
}
