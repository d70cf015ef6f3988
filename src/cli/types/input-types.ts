import { ancestorsOf, isKind } from '../../plan/nodes';
import type { RouteNode, TaskNode } from '../../plan/plan';
import { isRecord } from '../../validation/outcome';
import type { InputPart } from '../../validation/route-schema';
import { isCodeSchema } from '../../validation/schema-mistakes';
import type { Draft } from './draft';
import { jsonSchemaType, plainSchema } from './json-schema-type';
import { unionOf, type Field } from './printing';
import type { Given } from './references';
import { parametersIn } from './url-types';

export const PROP_OF = {
  params: 'params',
  querystring: 'query',
  headers: 'headers',
  body: 'body',
} as const;

/** The parts of a request that a route's schema checks, as its handler gets them. */
export function checkedParts(route: RouteNode, draft: Draft): Field[] {
  return (Object.keys(PROP_OF) as InputPart[]).flatMap((part) => {
    const given = schemaFor(route, part);
    if (!given) return [];
    const choices = part === 'body' ? byMediaType(given).map(([, schema]) => schema) : [given];
    const type = unionOf(choices.map((schema) => outputType(schema, draft)));
    return { name: PROP_OF[part], type: part === 'headers' ? `$.HeadersWith<${type}>` : type };
  });
}

export function checkedInput(task: TaskNode, draft: Draft): Field[] {
  const { schema: value } = task.declaration;
  if (value === undefined) return [];
  return [{ name: 'input', type: outputType({ value, node: task, steps: ['schema'] }, draft) }];
}

/** The schema at `steps` within a route's, and the tag that it was given to: the route's, or a `Group`. */
export function schemaFor(route: RouteNode, ...steps: string[]): Given | undefined {
  const pick = (schema: unknown): unknown =>
    steps.reduce((at, key) => (Object(at) as Record<string, unknown>)[key], schema);
  const value = pick(route.declaration.schema);
  if (value === undefined) return undefined;
  const group = ancestorsOf(route).findLast(
    (at) => isKind(at, 'group') && pick(at.declaration.schema) === value,
  );
  const isParams = steps[0] === 'params' && !isCodeSchema(value);
  return {
    value: isParams ? withParameters(plainSchema(value), route.url) : value,
    node: group ?? route,
    steps: ['schema', ...steps],
  };
}

/** JSON Schema leaves the parameters that it does not name as they are, and the router has the last word on which are there. */
function withParameters(schema: unknown, url: string): unknown {
  if (!isRecord(schema)) return schema;
  const { properties = {}, required = [] } = schema as { properties?: object; required?: string[] };
  const isKept = (name: string): boolean =>
    schema.additionalProperties !== false || name in properties;
  if (['$ref', 'allOf', 'anyOf', 'oneOf'].some((keyword) => keyword in schema)) return schema;
  const kept = parametersIn(url).filter(({ name }) => isKept(name));
  return {
    ...schema,
    properties: {
      ...Object.fromEntries(kept.map(({ name }) => [name, { type: 'string' }])),
      ...properties,
    },
    required: [...required, ...kept.flatMap(({ name, optional }) => (optional ? [] : name))],
  };
}

/** Reads Fastify's `{ content: { [mediaType]: { schema } } }`. Any other schema is for JSON. */
export function byMediaType(given: Given): [mediaType: string, schema: Given][] {
  const { value, steps } = given;
  if (isCodeSchema(value) || !isRecord(value) || !isRecord(value.content)) {
    return [['application/json', given]];
  }
  return Object.entries(value.content).map(([type, entry]) => [
    type,
    { ...given, value: Object(entry).schema, steps: [...steps, 'content', type, 'schema'] },
  ]);
}

function outputType(given: Given, draft: Draft): string {
  if (isCodeSchema(given.value)) return `$.OutputOf<${codeSchemaType(given, draft)}>`;
  const unresolved = (ref: string): string => unresolvedRef(ref, given, draft);
  return jsonSchemaType(given.value, {
    declarations: draft.declarations,
    fillsDefaults: true,
    unresolved,
  });
}

export function codeSchemaType(given: Given, draft: Draft): string {
  const subject = given.steps.join('.');
  return (
    draft.references.typeOf(given) ??
    draft.unknown(subject, given.node, 'Export the schema from a module.')
  );
}

export function unresolvedRef(ref: string, { node }: Given, draft: Draft): string {
  const fix =
    'A plugin adds that schema, and plugins are not run. Use the schema itself in place of the $ref.';
  return draft.unknown(`{ $ref: "${ref}" }`, node, fix);
}
