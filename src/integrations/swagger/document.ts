import type fastifySwagger from '@fastify/swagger';
import type { FastifyInstance, RouteOptions } from 'fastify';
import { isWithin, loadPeer, siteIn, type PlanNode, type PluginNode } from '../seam';
import { Components } from './components';
import { RouteDescriber } from './describe-route';
import { dialectOf, documentOptions, namedSchemas, type SwaggerProps } from './options';

export type ReadDocument = FastifyInstance['swagger'];

interface Sighting {
  context: FastifyInstance;
  route: RouteOptions;
  url: string;
  node: PlanNode;
}

type Listener = (subject: unknown) => unknown;

/** Starts @fastify/swagger on the routes beneath `tag`, or on all if it has no children. */
export async function startDocument(
  root: FastifyInstance,
  props: SwaggerProps,
  tag: PluginNode,
): Promise<ReadDocument> {
  const components = new Components(namedSchemas(props), dialectOf(props));
  const listeners: { onRoute?: Listener; onRegister?: Listener } = {};
  const sightings = watchRoutes(root, tag);

  // By now, other plugins' `onRoute` hooks have had their say. The plugin's own hook comes next.
  root.addHook('onReady', (done) => {
    const describer = new RouteDescriber(components, root.log);
    for (const context of new Set(sightings.map((seen) => seen.context))) {
      listeners.onRegister?.(context);
    }
    for (const { route, url, node } of listeners.onRoute ? sightings.splice(0) : []) {
      for (const each of describer.describe({ ...route, url }, node)) listeners.onRoute?.(each);
    }
    done();
  });

  // On the root itself, the plugin would list every branch's routes and shared schemas.
  let read: ReadDocument | undefined;
  const view = Object.assign(Object.create(root) as FastifyInstance, {
    decorate: (_name: string, value: ReadDocument) => (read = value),
    addHook(name: string, hook: Listener): void {
      if (name === 'onRoute' || name === 'onRegister') listeners[name] = hook;
      else root.addHook(name as 'onReady', hook);
    },
  });
  const plugin = loadPeer<typeof fastifySwagger>('Swagger', '@fastify/swagger');
  await new Promise<void>((resolve, reject) => {
    const options = documentOptions(props, components.schemas);
    plugin(view, options, (error) => (error ? reject(error) : resolve()));
  });
  return read as ReadDocument;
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
