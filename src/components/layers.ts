import type { Class } from '../container/token';
import type { HandlerProps, InterceptorFunction, MiddlewareFunction } from '../http/handler-props';
import type { TagliatelleElement } from '../jsx/element';
import { declareLayer, type LayerProps } from '../plan/tags/layer-declaration';
import { treeTag } from '../plan/tags/tree-tag';

type MiddlewareTag = <Props = HandlerProps>(
  props: LayerProps<
    MiddlewareFunction<object, Props> | Class<{ use: MiddlewareFunction<object, never> }>
  >,
) => TagliatelleElement;

/** Runs before everything beneath it. It can add props, or halt the request. */
export const Middleware = treeTag<MiddlewareTag>({
  name: 'Middleware',
  declare: (props) => declareLayer('middleware', props),
});

type InterceptorTag = <Props = HandlerProps>(
  props: LayerProps<InterceptorFunction<Props> | Class<{ intercept: InterceptorFunction<never> }>>,
) => TagliatelleElement;

/** Runs around everything beneath it: for transactions, caching, timing and mapping errors. */
export const Interceptor = treeTag<InterceptorTag>({
  name: 'Interceptor',
  declare: (props) => declareLayer('interceptor', props),
});
