import { TagliatelleError } from '../../index';
import { claimPaths, defineIntegration, is, missingPeers, type PluginNode } from '../seam';
import { startDocument, type ReadDocument } from './document';
import { pathOf, type SwaggerProps } from './options';
import { servePage } from './page';

const RULES = {
  title: is.aString,
  description: is.aString,
  version: is.aString,
  path: is.aName,
  routePrefix: is.aName,
  tags: is.aList,
  openapi: is.anObject,
  swagger: is.anObject,
  mode: is.oneOf('dynamic', 'static'),
};

const documents = new WeakMap<PluginNode, ReadDocument>();

/**
 * Serves an OpenAPI document and its page. It describes its children or, having none, the whole
 * app. The tags above it guard the page and the document.
 */
export const Swagger = defineIntegration<SwaggerProps>({
  name: 'Swagger',
  isolated: true,
  standsFor: ['@fastify/swagger', '@fastify/swagger-ui'],
  neverRefuses: true,

  check(props, context) {
    is.checkProps('<Swagger>', props, RULES, { open: true });
    const paths = ['', '/json', '/yaml'].map((rest) => pathOf(props) + rest);
    return [
      ...missingPeers('Swagger', ['@fastify/swagger', '@fastify/swagger-ui']),
      ...claimPaths(context, paths),
    ];
  },

  async prepare(root, props, { node }) {
    const read = await startDocument(root, props, node);
    documents.set(node, read);
    const { decorator = 'swagger' } = props;
    if (!root.hasDecorator(decorator)) root.decorate(decorator, read);
  },

  async setup(fastify, props, _config, { node }) {
    const read = documents.get(node) as ReadDocument;
    await fastify.register((context) => servePage(context, props, read));
    // A document that cannot be made stops the start, not the first reader.
    fastify.addHook('onReady', (done) => {
      try {
        read();
      } catch (cause) {
        throw new TagliatelleError({
          code: 'TAG_PLUGIN_FAILED',
          summary: `The document at ${node.url}${pathOf(props)}/json cannot be made.`,
          fix: "Mend the cause above. Each name in a route's `security` must be in openapi.components.securitySchemes.",
          place: node,
          cause,
        });
      }
      done();
    });
  },
});
