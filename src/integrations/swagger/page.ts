import type fastifySwaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance, onSendHookHandler } from 'fastify';
import fastifyPlugin from 'fastify-plugin';
import { loadPeer } from '../seam';
import type { ReadDocument } from './document';
import { pathOf, type SwaggerProps } from './options';

const PLACEHOLDER = '/tagliatelle-page';

/** Serves the page and the document, in a context of their own. */
export async function servePage(
  context: FastifyInstance,
  props: SwaggerProps,
  read: ReadDocument,
): Promise<void> {
  const routePrefix = pathOf(props) || '/';
  const decorate = (fastify: FastifyInstance, _options: object, done: () => void): void => {
    fastify.decorate('swagger', read);
    done();
  };
  // The page asks for a plugin of this name, and reads its decoration.
  await context.register(fastifyPlugin(decorate, { name: '@fastify/swagger' }));
  if (props.indexPrefix === undefined) {
    context.addHook('onSend', linkRelatively(`${PLACEHOLDER}${routePrefix}/static`));
  }
  await context.register(loadPeer<typeof fastifySwaggerUi>('Swagger', '@fastify/swagger-ui'), {
    ...props,
    routePrefix,
    indexPrefix: props.indexPrefix ?? PLACEHOLDER,
    theme: { ...props.theme, title: props.theme?.title ?? escapeText(props.title) },
  });
}

/** The plugin's absolute links know nothing of the prefix above it, its parameters, or a proxy. */
function linkRelatively(absolute: string): onSendHookHandler {
  return (request, reply, payload, done) => {
    const isPage = String(reply.getHeader('content-type')).startsWith('text/html');
    if (!isPage || typeof payload !== 'string') return done(null, payload);
    const last = request.url.replace(/\?.*/s, '').split('/').at(-1) as string;
    const folder = last && `${last.replace(/["&<>]/g, encodeURIComponent)}/`;
    // The plugin links to "./static" if the URL ends in a slash, even one in the query string.
    const pieces = payload.split('"./static').flatMap((piece) => piece.split(`"${absolute}`));
    done(null, pieces.join(`"./${folder}static`));
  };
}

function escapeText(text: string | undefined): string | undefined {
  return text?.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}
