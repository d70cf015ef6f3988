import { defineIntegration } from '../seam';
import { checkStatic } from './check';
import { offerServer } from './choose-server';
import { addPrefixRoute } from './prefix-route';
import type { StaticProps } from './props';
import { decorateReplies } from './reply-methods';
import { serveFiles } from './serve';

/**
 * Serves the files of a folder, behind every layer above it. The folder is also the default root
 * of `SendFile`, for the tag's children or, if it has none, for the enclosing scope.
 */
export const Static = defineIntegration<StaticProps>({
  name: 'Static',
  standsFor: ['@fastify/static'],
  neverRefuses: true,
  isolated: true,
  label: ({ root }) => (root ? [root].flat().join(', ') : undefined),
  check: checkStatic,
  async prepare(root, { decorateReply }) {
    if (decorateReply !== false) await decorateReplies(root);
  },
  async setup(fastify, props, _config, context) {
    await fastify.register(async (scope) => {
      const server = await serveFiles(scope, props, context);
      addPrefixRoute(scope, server, props, context);
      if (props.decorateReply !== false) offerServer(context.node, server);
    });
  },
});
