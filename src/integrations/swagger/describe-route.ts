import type { FastifyBaseLogger, RouteOptions } from 'fastify';
import type { RouteSchema } from '../../index';
import {
  isFluentSchema,
  isKind,
  isRecord,
  isStandardSchema,
  type DtoClass,
  type PlanNode,
} from '../seam';
import type { Components } from './components';
import { describeDto } from './describe-dto';
import { describeStandard, outlineStandard } from './describe-standard';
import { localTarget, mapValues, type JsonSchema } from './json-schema';
import { documentPaths } from './paths';

/** Restates routes for @fastify/swagger, which knows JSON Schema and the router's URLs only. */
export class RouteDescriber {
  private readonly operationIds = new Set<string>();

  constructor(
    private readonly components: Components,
    private readonly log: FastifyBaseLogger,
  ) {}

  describe(route: RouteOptions, node: PlanNode): RouteOptions[] {
    const given = (isKind(node, 'route') ? node.declaration.schema : route.schema) ?? {};
    if (given.hide) return [];
    const schema = this.convert(given as RouteSchema, `${String(route.method)} ${node.url}`);
    // The plugin takes every HEAD route for one that Fastify has added to a GET.
    const isOwnHead = isKind(node, 'route') && node.declaration.method === 'HEAD';
    const config = isOwnHead
      ? { ...route.config, swagger: { exposeHeadRoute: true } }
      : route.config;

    return documentPaths(route.url, node.url).map(({ path, names }) => {
      const params = paramsFor(names, schema.params as JsonSchema | undefined);
      const operationId =
        route.method === 'HEAD' && !isOwnHead ? given.operationId : this.unique(given.operationId);
      return { ...route, config, url: path, schema: { ...schema, params, operationId } };
    });
  }

  /** A route with an optional parameter is two operations, which may not share an id. */
  private unique(wanted: string | undefined): string | undefined {
    if (wanted === undefined) return undefined;
    let id = wanted;
    for (let count = 2; this.operationIds.has(id); count++) id = `${wanted}${count}`;
    this.operationIds.add(id);
    return id;
  }

  private convert(given: RouteSchema, label: string): RouteSchema {
    const payload = (part: unknown): JsonSchema => {
      if (!isRecord(part) || isStandardSchema(part) || !isRecord(part.content)) {
        return this.components.embed(this.toJsonSchema(part, label));
      }
      const content = part.content as Record<string, JsonSchema>;
      const convert = (media: JsonSchema): object => ({ ...media, schema: payload(media.schema) });
      return { ...part, content: mapValues(content, convert) };
    };
    const schema = { ...given };
    for (const part of ['params', 'querystring', 'headers'] as const) {
      if (given[part] !== undefined) schema[part] = this.parameters(given[part], label);
    }
    if (given.body !== undefined) schema.body = payload(given.body);
    if (isRecord(given.response)) schema.response = mapValues(given.response, payload);
    return schema;
  }

  /** Each field is a parameter of its own, so the object around them is never a reference. */
  private parameters(part: unknown, label: string): JsonSchema | undefined {
    const root = this.toJsonSchema(part, label);
    const open = (schema: JsonSchema): JsonSchema => {
      const opened = { ...(localTarget(root, schema.$ref) ?? schema) };
      for (const key of COMPOSITIONS) {
        if (Array.isArray(opened[key])) opened[key] = (opened[key] as JsonSchema[]).map(open);
      }
      if (isRecord(opened.properties)) opened.properties = mapValues(opened.properties, notNull);
      return opened;
    };
    const hasFields = (schema: JsonSchema): boolean =>
      ['properties', '$ref', ...COMPOSITIONS].some((key) => key in schema);
    const { $id: _id, ...opened } = open(root);
    return hasFields(opened) ? this.components.embed(opened, root) : undefined;
  }

  private toJsonSchema(schema: unknown, label: string): JsonSchema {
    if (isStandardSchema(schema)) {
      const described = describeStandard(schema);
      if (described) return described;
      const { vendor } = schema['~standard'];
      const fix = vendor === 'valibot' ? ' Run: npm install @valibot/to-json-schema' : '';
      this.log.warn(`${vendor} gave no JSON Schema for ${label}, so <Swagger> shows less.${fix}`);
      return outlineStandard(schema);
    }
    if (typeof schema === 'function') return describeDto(schema as DtoClass);
    const plain: unknown = isFluentSchema(schema) ? schema.valueOf() : schema;
    return isRecord(plain) ? plain : plain === false ? { not: {} } : {};
  }
}

const COMPOSITIONS = ['allOf', 'anyOf', 'oneOf'];

/** A URL cannot say null, and the page has no input for a parameter of two types. */
function notNull(field: unknown): unknown {
  if (!isRecord(field) || !Array.isArray(field.type) || field.type.length < 2) return field;
  const types = field.type.filter((type) => type !== 'null');
  const values = (field.enum as unknown[] | undefined)?.filter((value) => value !== null);
  return { ...field, type: types.length === 1 ? types[0] : types, ...(values && { enum: values }) };
}

/** OpenAPI wants exactly the path's parameters, whichever of them the schema names. */
function paramsFor(names: string[], schema: JsonSchema | undefined): JsonSchema | undefined {
  if (names.length === 0) return undefined;
  // Only the plugin can read a shared schema.
  if (schema?.$ref) return schema;
  const declared = fieldsOf(schema ?? {});
  const fields = names.map((name) => [name, declared[name] ?? { type: 'string' }]);
  return { type: 'object', properties: Object.fromEntries(fields) };
}

function fieldsOf(schema: JsonSchema): JsonSchema {
  const members = COMPOSITIONS.flatMap((key) => (schema[key] ?? []) as JsonSchema[]);
  return Object.assign({}, ...members.map(fieldsOf), schema.properties) as JsonSchema;
}
