import type { FastifyInstance, FastifyReply } from 'fastify';
import { TagliatelleError } from '../../index';
import { asError, exchangeIn } from '../seam';
import { nearestRenderer } from './nearest';
import { methodName, type Template, type ViewsProps } from './props';
import type { Renderer, RenderOptions } from './renderer';

type Args = [template: Template, data?: object, options?: RenderOptions];
type Locals = FastifyReply['locals'];

export function noViews(subject: string): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_NOT_PROVIDED',
    summary: `${subject} has no <Views> above it.`,
    fix: 'Put <Views engine={{ … }} root="…" /> around the route, or beside it.',
  });
}

/** Gives replies the plugin's methods, each of which asks the nearest `Views`. */
export function decorateReplies(root: FastifyInstance, props: ViewsProps): void {
  const name = methodName(props);
  const add = (key: string, value: unknown): void => {
    if (!root.hasReplyDecorator(key)) root.decorateReply(key, value);
  };

  async function render(this: FastifyReply, ...args: Args): Promise<string> {
    const renderer = nearestRenderer(this, name);
    if (!renderer) throw noViews(`reply.${name}()`);
    const html = await renderer.render(this, ...args);
    if (!this.hasHeader('content-type')) this.type(renderer.contentType);
    return html;
  }

  function send(this: FastifyReply, ...args: Args): FastifyReply {
    const exchange = exchangeIn(this.request);
    // So that a guard which shows a page halts, whatever this method is called.
    if (exchange) exchange.outlet.claim();
    render
      .apply(this, args)
      .then((html) => void this.send(html))
      .catch((error: unknown) => void this.send(asError(error)));
    return this;
  }

  add(name, send);
  add(props.asyncPropertyName ?? `${name}Async`, render);
  add('locals', lazyLocals());
}

/** The plugin makes them in a hook, which would wipe out what the layers above it had put there. */
function lazyLocals(): object {
  const made = new WeakMap<FastifyReply, Locals>();
  return {
    getter(this: FastifyReply): Locals | undefined {
      if (!made.has(this)) made.set(this, {});
      return made.get(this);
    },
    setter(this: FastifyReply, locals: Locals): void {
      made.set(this, locals);
    },
  };
}

/** Gives the instance the plugin's method for rendering outside a request, such as for an email. */
export function decorateInstance(fastify: FastifyInstance, name: string, renderer: Renderer): void {
  const view = (...args: unknown[]): Promise<string> | undefined => {
    const done = typeof args.at(-1) === 'function' && args.length > 1 ? args.pop() : undefined;
    const html = renderer.render({}, ...(args as Args));
    if (typeof done !== 'function') return html;
    const callback = done as (error: unknown, html?: string) => void;
    return void html.then((text) => callback(null, text), callback);
  };
  Object.assign(fastify, {
    [name]: Object.assign(view, { clearCache: () => renderer.clearCache() }),
  });
}
