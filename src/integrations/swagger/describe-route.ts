import type { FastifyBaseLogger, RouteOptions } from 'fastify';
import type { RouteSchema } from '../../index';
import {
  isCodeSchema,
  isFluentSchema,
  isKind,
  isRecord,
  isStandardSchema,
  uploadsOf,
  type DtoClass,
  type PlanNode,
} from '../seam';
import type { Components } from './components';
import { describeDto } from './describe-dto';
import { describeStandard, outlineStandard } from './describe-standard';
import { parametersForPlugin } from './dialects/for-plugin';
import { mapValues, type JsonSchema, type Side } from './json-schema';
import { contentOf, mainMediaType, takesOnlyForms, withOneMediaType } from './media-types';
import { allowsNoBody } from './optional-body';
import { dialectOf, type SwaggerProps } from './options';
import { asParameters, paramsFor } from './parameters';
import { documentPaths } from './paths';

const NO_BODY = ['204', '205', '304'];
const PARAMETERS = ['params', 'querystring', 'headers'] as const;

export interface Operation {
  route: RouteOptions;
  hasOptionalBody: boolean;
}

/** Restates routes for @fastify/swagger, which knows JSON Schema and the router's URLs only. */
export class RouteDescriber {
  private readonly operationIds = new Set<string>();

  constructor(
    private readonly components: Components,
    private readonly shared: Record<string, JsonSchema>,
    private readonly props: SwaggerProps,
    private readonly log: FastifyBaseLogger,
  ) {}

  async describe(route: RouteOptions, node: PlanNode): Promise<Operation[]> {
    const given = (isKind(node, 'route') ? node.declaration.schema : route.schema) ?? {};
    // Any other HEAD route is one that Fastify has added to a GET.
    const isOwnHead = isKind(node, 'route') && node.declaration.method === 'HEAD';
    const showsHead =
      isOwnHead || this.props.exposeHeadRoutes || route.config?.swagger?.exposeHeadRoute;
    if (given.hide || (route.method === 'HEAD' && !showsHead)) return [];

    const label = `${String(route.method)} ${node.url}`;
    const consumes = uploadsOf(node) &&
      this.holdsFile(given.body, label) && ['multipart/form-data'];
    const schema = this.convert({ ...(consumes && { consumes }), ...given } as RouteSchema, label);
    const hasOptionalBody = await allowsNoBody(given.body, this.shared);
    const id = given.operationId && given.operationId + (route.method === 'HEAD' ? '-head' : '');
    return documentPaths(route.url, node.url).map(({ path, names }) => {
      const params = paramsFor(names, schema.params as JsonSchema | undefined);
      const whole = { ...schema, params, operationId: this.unique(id) };
      for (const part of PARAMETERS) whole[part] &&= parametersForPlugin(whole[part] as JsonSchema);
      return { route: { ...route, url: path, schema: whole }, hasOptionalBody };
    });
  }

  private holdsFile(body: unknown, label: string): boolean {
    if (body === undefined || contentOf(body)) return false;
    return JSON.stringify(this.toJsonSchema(body, label, 'input')).includes('"format":"binary"');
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
    const isSwagger2 = dialectOf(this.props) === '2.0';
    const payload = (part: unknown, side: Side): JsonSchema => {
      const content = contentOf(part);
      if (!content) return this.components.embed(this.toJsonSchema(part, label, side));
      const convert = (media: JsonSchema): object => ({
        ...media,
        schema: payload(media.schema, side),
      });
      return { ...(part as object), content: mapValues(content, convert) };
    };
    const schema = { ...given };
    for (const part of PARAMETERS) {
      if (given[part] !== undefined) schema[part] = this.parameters(given[part], label);
    }
    if (given.body !== undefined) schema.body = payload(given.body, 'input');
    if (isRecord(given.response)) {
      const isEmpty = Object.keys(given.response).length === 0;
      const responses = Object.entries(given.response).map(([status, part]) => [
        status,
        NO_BODY.includes(status) && isCodeSchema(part) ? { type: 'null' } : payload(part, 'output'),
      ]);
      schema.response = isEmpty ? undefined : Object.fromEntries(responses);
    }
    if (!isSwagger2) return schema;

    const older = withOneMediaType(schema);
    // In 2.0, a form's fields are parameters too.
    if (given.body !== undefined && [older, this.props.swagger].some(takesOnlyForms)) {
      const form = mainMediaType(contentOf(given.body));
      older.body = this.parameters(
        form ? contentOf(given.body)?.[form]?.schema : given.body,
        label,
      );
    }
    return older;
  }

  private parameters(part: unknown, label: string): JsonSchema | undefined {
    const root = this.toJsonSchema(part, label, 'input');
    const flat = asParameters(root);
    return flat && this.components.embed(flat, root);
  }

  private toJsonSchema(schema: unknown, label: string, side: Side): JsonSchema {
    if (Array.isArray(schema)) {
      // Embedded now, as its references start at its own root.
      return {
        type: 'array',
        items: this.components.embed(this.toJsonSchema(schema[0], label, side)),
      };
    }
    // Fastify serializes by a JSON Schema as it is written, even one that zod has generated.
    if (isStandardSchema(schema) && (side === 'input' || isCodeSchema(schema))) {
      const described = describeStandard(schema, side);
      if (described) return described;
      const { vendor } = schema['~standard'];
      const fix = vendor === 'valibot' ? ' Run: npm install @valibot/to-json-schema' : '';
      this.log.warn(`${vendor} gave no JSON Schema for ${label}, so <Swagger> shows less.${fix}`);
      return outlineStandard(schema);
    }
    if (typeof schema === 'function') return describeDto(schema as DtoClass, side);
    const plain: unknown = isFluentSchema(schema) ? schema.valueOf() : schema;
    return isRecord(plain) ? plain : plain === false ? { not: {} } : {};
  }
}
