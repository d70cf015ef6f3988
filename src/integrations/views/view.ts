import type { FastifyReply } from 'fastify';
import { is, replyOf, responseTag } from '../seam';
import { noViews } from './decorators';
import { nearestRenderer } from './nearest';
import type { ViewProps } from './props';

const RULES: Record<keyof ViewProps, is.Rule> = {
  template: is.required(
    is.rule(
      "a file's name, { raw: source } or a compiled template",
      (value) =>
        is.aName.accepts(value) || is.aFunction.accepts(value) || is.anObject.accepts(value),
    ),
  ),
  data: is.anObject,
  layout: is.rule("a file's name, or false", (value) => value === false || is.aName.accepts(value)),
  options: is.anObject,
};

/** A response's body: a template, rendered to a string by the nearest `Views`. */
export const View = responseTag<ViewProps>('View', async (props, draft, outlet) => {
  const reply = replyOf(outlet, 'View');
  const { template, data, layout, options } = is.checkProps<ViewProps>('<View>', props, RULES);
  const renderer = nearestRenderer(reply);
  const html = await (renderer
    ? renderer.render(reply, template, data, { ...options, layout })
    : renderAlone(props, reply));
  if (draft.headers?.['content-type'] === undefined && !reply.hasHeader('content-type')) {
    draft.addHeaders({ 'content-type': renderer?.contentType ?? 'text/html; charset=utf-8' });
  }
  draft.setBody(html);
});

/** A compiled template needs no engine. */
function renderAlone({ template, data, layout }: ViewProps, { locals }: FastifyReply): unknown {
  if (typeof template !== 'function' || layout) throw noViews('<View>');
  return template({ ...locals, ...data } as never);
}
