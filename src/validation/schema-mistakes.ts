import { distance } from 'fastest-levenshtein';
import { isRecord } from './outcome';
import type { RouteSchema } from './route-schema';
import { isStandardSchema } from './is-standard-schema';

const KEYS = ['body', 'querystring', 'params', 'headers', 'response'];
const OTHER_NAMES = new Map([
  ['query', 'querystring'],
  ['queryparams', 'querystring'],
  ['searchparams', 'querystring'],
  ['parameters', 'params'],
  ['pathparams', 'params'],
  ['requestbody', 'body'],
  ['payload', 'body'],
]);

/** A class or a Standard Schema: something that Fastify itself cannot read. */
export function isCodeSchema(schema: unknown): boolean {
  return typeof schema === 'function' || (isStandardSchema(schema) && !isGenerated(schema));
}

/** zod's `toJSONSchema` gives real JSON Schema, with a hidden `~standard` attached. */
function isGenerated(schema: object): boolean {
  return Object.hasOwn(schema, '$schema');
}

/** Throws for a route schema that would otherwise check or filter nothing, without a word. */
export function rejectMistakes(schema: RouteSchema): void {
  if (!isRecord(schema) || isCodeSchema(schema) || 'properties' in schema || '$ref' in schema) {
    throw new Error(
      'A route schema is an object that names the parts of the request. ' +
        'Write { body: … }, or use querystring, params or headers.',
    );
  }
  for (const [key, value] of Object.entries(schema)) {
    if (!KEYS.includes(key)) rejectStrayKey(key, value);
  }
}

function rejectStrayKey(key: string, value: unknown): void {
  if (!isRecord(value) && typeof value !== 'function') return;
  const word = key.toLowerCase();
  const meant = OTHER_NAMES.get(word) ?? KEYS.find((known) => distance(word, known) <= 2);
  if (meant) {
    throw new Error(`The schema key "${key}" would check nothing. Rename it to "${meant}".`);
  }
  if (isStandardSchema(value) || (typeof value === 'function' && /^class\b/.test(String(value)))) {
    throw new Error(
      `The schema key "${key}" would check nothing. Use body, querystring, params or headers.`,
    );
  }
}

/** Whether a class or a Standard Schema is anywhere in `node`. */
export function holdsCodeSchema(node: unknown, seen = new Set<unknown>()): boolean {
  if (isFluentSchema(node) || seen.has(node)) return false;
  if (isCodeSchema(node)) return true;
  if (typeof node !== 'object' || node === null) return false;
  seen.add(node);
  return Object.values(node).some((child) => holdsCodeSchema(child, seen));
}

/** A builder from fluent-json-schema, whose `valueOf` gives the JSON Schema. */
export function isFluentSchema(schema: unknown): schema is object {
  return isRecord(schema) && schema.isFluentSchema === true;
}
