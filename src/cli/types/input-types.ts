import { describeDto } from '../../integrations/swagger/describe-dto';
import { ancestorsOf, isKind, uploadsOf } from '../../plan/nodes';
import type { PlanNode, RouteNode, TaskNode } from '../../plan/plan';
import type { DtoClass } from '../../validation/dto/model';
import { isRecord } from '../../validation/outcome';
import type { InputPart } from '../../validation/route-schema';
import { isCodeSchema } from '../../validation/schema-mistakes';
import { isStandardSchema } from '../../validation/is-standard-schema';
import type { Draft } from './draft';
import { jsonSchemaType, plainSchema, type JsonSchemaReading } from './json-schema-type';
import { unionOf, type Field } from './printing';
import type { Given } from './references';
import { parametersIn } from './url-types';

const PROP_OF = { params: 'params', querystring: 'query', headers: 'headers', body: 'body' };

/** The parts of a request that a route's schema checks, as its handler gets them. */
export function checkedParts(route: RouteNode, draft: Draft): Field[] {
  return (Object.keys(PROP_OF) as InputPart[]).flatMap((part) => {
    const given = schemaFor(route, part);
    if (!given) return [];
    if (part === 'params') given.value = withParameters(given.value, route.url);
    const choices = part === 'body' ? byMediaType(given).map(([, schema]) => schema) : [given];
    const takesFiles = part === 'body' && uploadsOf(route) !== undefined;
    const type = unionOf(choices.map((schema) => outputType(schema, draft, takesFiles)));
    if (part === 'headers') return { name: 'headers', type: `$.HeadersWith<${type}>` };
    // A body that was left out is shown to JSON Schema as null.
    const isOptional = part === 'body' && allowsNoBody(given.value);
    return { name: PROP_OF[part], type: isOptional ? unionOf([type, 'undefined']) : type };
  });
}

export function allowsNoBody(schema: unknown): boolean {
  if (isCodeSchema(schema)) return false;
  const { type, nullable, anyOf = [], oneOf = [] } = Object(plainSchema(schema));
  return (
    nullable === true || [type].flat().includes('null') || [...anyOf, ...oneOf].some(allowsNoBody)
  );
}

export function checkedInput(task: TaskNode, draft: Draft): Field[] {
  const { schema } = task.declaration;
  return schema === undefined
    ? []
    : [{ name: 'input', type: outputType(ownSchema(task, schema), draft) }];
}

/** What `queue.add` takes for a task. It travels as JSON, so a date may be given as either. */
export function jobInput(task: TaskNode, draft: Draft): string {
  const { schema } = task.declaration;
  if (schema === undefined) return 'unknown';
  const given = ownSchema(task, schema);
  if (isStandard(schema)) return `$.InputOf<${codeSchemaType(given, draft)}>`;
  return jsonSchemaType(asJsonSchema(schema, 'input'), {
    ...readingOf(given, draft),
    formats: { 'date-time': '(string | Date)' },
  });
}

export const ownSchema = (node: PlanNode, value: unknown): Given => ({
  value,
  node,
  steps: ['schema'],
});

/** The schema at `steps` within a route's, and the tag that it was given to: the route's, or a `Group`. */
export function schemaFor(route: RouteNode, ...steps: string[]): Given | undefined {
  const pick = (schema: unknown): unknown =>
    steps.reduce((at, key) => (Object(at) as Record<string, unknown>)[key], schema);
  const value = pick(route.declaration.schema);
  if (value === undefined) return undefined;
  const group = ancestorsOf(route).findLast(
    (at) => isKind(at, 'group') && pick(at.declaration.schema) === value,
  );
  return { value, node: group ?? route, steps: ['schema', ...steps] };
}

/** JSON Schema leaves alone the parameters that it does not name, and the URL says which are there. */
function withParameters(given: unknown, url: string): unknown {
  const schema = isCodeSchema(given) ? undefined : plainSchema(given);
  if (!isRecord(schema) || ['$ref', 'allOf', 'anyOf', 'oneOf'].some((key) => key in schema))
    return given;
  const { properties = {}, required = [] } = schema as { properties?: object; required?: string[] };
  const kept = parametersIn(url).filter(
    ({ name }) => schema.additionalProperties !== false || name in properties,
  );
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

export const isStandard = (schema: unknown): boolean =>
  isCodeSchema(schema) && isStandardSchema(schema);

/** A DTO's decorators, and not its type, say what may be sent: under which names, and what may be left out. */
export function asJsonSchema(schema: unknown, side: 'input' | 'output'): unknown {
  return typeof schema === 'function' ? describeDto(schema as DtoClass, side) : plainSchema(schema);
}

export function outputType(given: Given, draft: Draft, takesFiles = false): string {
  if (isCodeSchema(given.value)) return `$.OutputOf<${codeSchemaType(given, draft)}>`;
  return jsonSchemaType(given.value, {
    ...readingOf(given, draft),
    fillsDefaults: true,
    formats: takesFiles ? { binary: 'File' } : undefined,
  });
}

export function codeSchemaType(given: Given, draft: Draft): string {
  const subject = given.steps.filter((step) => typeof step === 'string').join('.');
  const fix = 'Export the schema from a module.';
  return draft.references.typeOf(given) ?? draft.unknown(subject, given.node, fix);
}

export function readingOf({ node }: Given, draft: Draft): JsonSchemaReading {
  const fix =
    'Plugins are not run, so their schemas are not known. Use the schema in place of the $ref.';
  return {
    declarations: draft.declarations,
    unresolved: (ref) => draft.unknown(`{ $ref: "${ref}" }`, node, fix),
  };
}
