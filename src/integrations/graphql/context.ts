import type { MercuriusContext } from 'mercurius';
import type { HandlerProps } from '../../index';

/** A resolver's third argument: the request's props, and what mercurius adds. */
export type GraphQLContext<Extra = unknown> = MercuriusContext & HandlerProps & Extra;

/** Mercurius copies a subscription's context by spreading it, which keeps this key. */
const PROPS = Symbol('props');

type Carrier = { [PROPS]?: HandlerProps };

const restored = new WeakSet<object>();

/** A context that has the members of `extra`, and makes each of the props when it is read. */
export function createContext(props: HandlerProps, extra: object | undefined): object {
  return restoreProps({ ...extra, [PROPS]: props });
}

/** Gives a context, or a copy of one, the props as members that it inherits. */
export function restoreProps<Context extends object>(context: Context): Context {
  const props = propsIn(context);
  if (!props || restored.has(context)) return context;
  restored.add(context);
  const inherited: ProxyHandler<object> = {
    get: (_target, name) => Reflect.get(props, name) as unknown,
    has: (_target, name) => name in props,
  };
  return Object.setPrototypeOf(context, new Proxy({}, inherited)) as Context;
}

export function propsIn(context: object): HandlerProps | undefined {
  return (context as Carrier)[PROPS];
}
