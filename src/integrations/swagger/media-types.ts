import { isDeepStrictEqual } from 'node:util';
import type { RouteSchema } from '../../index';
import { isRecord, isStandardSchema } from '../seam';
import { mapValues, type JsonSchema } from './json-schema';

type Content = Record<string, JsonSchema>;

const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data'];

/** Fastify's `{ content: { [mediaType]: { schema } } }`, if a body or a response is written so. */
export function contentOf(part: unknown): Content | undefined {
  const hasContent = isRecord(part) && !isStandardSchema(part) && isRecord(part.content);
  return hasContent ? (part.content as Content) : undefined;
}

/** As @fastify/swagger decides it. */
export function takesOnlyForms(holder: { consumes?: unknown } | undefined): boolean {
  const types = (holder?.consumes ?? []) as string[];
  return types.length === 1 && FORM_TYPES.includes(types[0] as string);
}

export function mainMediaType(content: Content = {}): string | undefined {
  return 'application/json' in content ? 'application/json' : Object.keys(content)[0];
}

/** 2.0 has one schema for a body or a response, so the types with another one are left out. */
export function withOneMediaType(given: RouteSchema): RouteSchema {
  const schema: JsonSchema = { ...given };
  const choose = (part: unknown, key: 'consumes' | 'produces'): unknown => {
    const content = contentOf(part);
    const main = mainMediaType(content);
    if (!content || main === undefined) return part;
    const chosen = content[main]?.schema as JsonSchema;
    const alike = Object.keys(content).filter((type) =>
      isDeepStrictEqual(content[type]?.schema, chosen),
    );
    schema[key] = [...new Set([...((schema[key] ?? []) as string[]), ...alike])];
    const { content: _content, ...rest } = part as JsonSchema;
    return { ...chosen, ...rest };
  };
  schema.body = choose(given.body, 'consumes');
  if (isRecord(given.response)) {
    schema.response = mapValues(given.response, (part) => choose(part, 'produces'));
  }
  return schema as RouteSchema;
}
