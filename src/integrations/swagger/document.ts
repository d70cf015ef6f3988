import type fastifySwagger from '@fastify/swagger';
import type { SwaggerTransform } from '@fastify/swagger';
import Fastify, { type FastifyInstance, type RouteOptions } from 'fastify';
import { isWithin, loadPeer, siteIn, type PlanNode, type PluginNode } from '../seam';
import { Components } from './components';
import { RouteDescriber, type Operation } from './describe-route';
import { BODY_IS_OPTIONAL, conformDocument } from './dialects/conform-document';
import { sharedForPlugin } from './dialects/for-plugin';
import type { JsonSchema } from './json-schema';
import { dialectOf, documentOptions, namedSchemas, type SwaggerProps } from './options';

export type ReadDocument = FastifyInstance['swagger'];

interface Sighting {
  context: FastifyInstance;
  route: RouteOptions;
  url: string;
  node: PlanNode;
}

type TransformArguments = Parameters<SwaggerTransform>[0];
type WholeDocument = Parameters<NonNullable<SwaggerProps['transformObject']>>[0];

/**
 * Starts @fastify/swagger on the routes beneath `tag`, or on all if it has no children.
 *
 * On the app itself, the plugin would list every branch's routes and shared schemas, and give each
 * route one path. So it runs on a Fastify of its own, which never listens. That has a stand-in
 * route for each operation, which `transform` fills in.
 */
export async function startDocument(
  root: FastifyInstance,
  props: SwaggerProps,
  tag: PluginNode,
): Promise<ReadDocument> {
  const components = new Components(namedSchemas(props), dialectOf(props));
  const sightings = watchRoutes(root, tag);
  const operations = new Map<string, Operation>();
  const standIn = Fastify({ exposeHeadRoutes: false });

  await standIn.register(loadPeer<typeof fastifySwagger>('Swagger', '@fastify/swagger'), {
    ...documentOptions(props, components.schemas),
    decorator: 'swagger',
    exposeHeadRoutes: true,
    transform: (given: TransformArguments) =>
      fillIn(given, operations.get(given.url) as Operation, props),
    transformObject(given: WholeDocument) {
      const document = 'openapiObject' in given ? given.openapiObject : given.swaggerObject;
      conformDocument(document, dialectOf(props));
      return props.transformObject ? props.transformObject(given) : document;
    },
  });

  // By now, other plugins' `onRoute` hooks have had their say.
  root.addHook('onReady', async () => {
    const seen = sightings.splice(0).filter(() => props.mode !== 'static');
    const shared: Record<string, JsonSchema> = {};
    for (const context of new Set([...seen.map(({ context }) => context), root])) {
      Object.assign(shared, context.getSchemas());
    }
    for (const schema of Object.values(shared)) {
      standIn.addSchema(sharedForPlugin(schema, dialectOf(props)));
    }

    const describer = new RouteDescriber(components, shared, props, root.log);
    for (const { route, url, node } of seen) {
      for (const operation of await describer.describe({ ...route, url }, node)) {
        const key = `/${operations.size}`;
        operations.set(key, operation);
        addStandIn(standIn, key, operation.route);
      }
    }
    await standIn.ready();
  });
  return standIn.swagger;
}

function addStandIn(standIn: FastifyInstance, url: string, route: RouteOptions): void {
  for (const method of [route.method].flat()) {
    if (!standIn.supportedMethods.includes(method)) standIn.addHttpMethod(method);
  }
  const { method, links } = route;
  standIn.route({ url, method, ...(links && { links }), handler: () => undefined });
}

/** Gives the plugin the real route, once the user's own transform has seen it. */
function fillIn(
  given: TransformArguments,
  { route, hasOptionalBody }: Operation,
  props: SwaggerProps,
): ReturnType<SwaggerTransform> {
  const { schema = {}, url } = route;
  const transform = route.config?.swaggerTransform ?? props.transform;
  const changed = transform ? transform({ ...given, schema, url, route }) : undefined;
  const marked = { ...(changed?.schema || schema), [BODY_IS_OPTIONAL]: hasOptionalBody };
  return { url: changed?.url || url, schema: marked };
}

function watchRoutes(root: FastifyInstance, tag: PluginNode): Sighting[] {
  const sightings: Sighting[] = [];
  root.addHook('onRoute', function (route) {
    const node = siteIn(route.config)?.node;
    if (!node || !(tag.selfClosing || isWithin(node, tag))) return;
    sightings.push({ context: this, route, url: route.url, node });
  });
  return sightings;
}
