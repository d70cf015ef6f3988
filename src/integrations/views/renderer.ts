import type plugin from '@fastify/view';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { TagliatelleError } from '../../index';
import { captureReplyMethods, findFolder, invalidProp, loadPeer } from '../seam';
import { noLayouts } from './check';
import { withOwnEngine } from './isolate-engine';
import { engineName, foldersOf, type Template, type ViewsProps } from './props';

export interface RenderOptions {
  layout?: string | false;
}

/** What the plugin reads of a reply. Outside a request there is none. */
type Context = Partial<Pick<FastifyReply, 'locals' | 'request'>>;

type Render = (template: Template, data?: object, options?: RenderOptions) => Promise<string>;

/** One `Views` tag, ready to render. */
export interface Renderer {
  contentType: string;
  render(context: Context, ...args: Parameters<Render>): Promise<string>;
  clearCache(): void;
}

/** Registers the plugin in a context of its own, where its cache and its methods meet no other. */
export async function createRenderer(
  fastify: FastifyInstance,
  props: ViewsProps,
  roots: string[],
): Promise<Renderer> {
  const folders = foldersOf(props).map((folder) => findFolder(folder, roots) as string);
  let methods!: Record<string, Render>;
  let clearCache!: () => void;

  await fastify.register(async (scope) => {
    methods = captureReplyMethods<Render>(scope);
    await withOwnEngine(props, (own) =>
      scope.register(loadPeer<typeof plugin>('Views', '@fastify/view'), {
        ...props,
        ...own,
        root: undefined,
        templates: folders.length > 1 ? folders : folders[0],
        // It is passed with each render, because the plugin lets none override a global layout.
        layout: undefined,
        propertyName: 'view',
        asyncPropertyName: 'viewAsync',
      }),
    );
    ({ clearCache } = scope.view as unknown as Pick<Renderer, 'clearCache'>);
  });

  return {
    contentType: `text/html; charset=${props.charset ?? 'utf-8'}`,
    clearCache,
    async render({ locals, request }, template, data, options) {
      const args = [forEngine(template, props), data, optionsFor(options, props)] as const;
      return (methods.viewAsync as Render).call({ locals, request }, ...args);
    },
  };
}

function optionsFor(given: RenderOptions | undefined, props: ViewsProps): object | undefined {
  const { layout = props.layout, ...rest } = given ?? {};
  if (!layout) return Object.keys(rest).length > 0 ? rest : undefined;
  const fault = noLayouts(props);
  if (fault) throw new TagliatelleError(fault);
  return { ...rest, layout: layout === props.layout ? layout : beneathRoot(layout) };
}

/** Evens out the forms of template that the plugin takes for some engines only. */
function forEngine(template: Template, props: ViewsProps): Template {
  if (typeof template === 'string') return beneathRoot(template);
  const engine = engineName(props);
  if (typeof template !== 'function') {
    if (engine !== 'edge' || !('raw' in template)) return template;
    const edge = props.engine.edge as { renderRaw(source: string, data: object): unknown };
    return (data: object) => edge.renderRaw(template.raw, data);
  }
  if (engine === 'twig') return { render: template };
  if (engine !== 'nunjucks') return template;
  return {
    render: (data: never, done: (error: null, html: unknown) => void) => done(null, template(data)),
  };
}

/** A name may have come from a URL, and a template is code. */
function beneathRoot(name: string): string {
  if (!name.split(/[/\\]/).includes('..')) return name;
  throw new TagliatelleError(
    invalidProp(
      `The template ${JSON.stringify(name)} has ".." in its name.`,
      'Name a file beneath the root of <Views>.',
    ),
  );
}
