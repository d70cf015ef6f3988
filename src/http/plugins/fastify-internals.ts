import type { Server } from 'node:http';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { ChildLoggerOptions } from 'pino';

// What Fastify has no public way to do. test/http/plugins/fastify-internals.test.ts pins each.

type Method = (this: FastifyInstance, ...args: never[]) => unknown;

type Replaceable =
  | 'addContentTypeParser'
  | 'addHook'
  | 'decorateReply'
  | 'inject'
  | 'removeContentTypeParser'
  | 'route'
  | 'routing'
  | 'setNotFoundHandler';

/**
 * Replaces a method for `context` and the contexts beneath it, which inherit from it. Fastify has
 * no hook for these calls, and plugins make them on the instance that they are given.
 */
export function replaceMethod(context: FastifyInstance, name: Replaceable, method: Method): void {
  Object.assign(context, { [name]: method });
}

/** Whether the hooks of `above` apply in `context`. */
export function inherits(context: FastifyInstance, above: FastifyInstance): boolean {
  return context === above || Object.prototype.isPrototypeOf.call(above, context);
}

/** Any decoration gives an app a class of reply of its own. A method costs a request nothing. */
export function useOwnReplyClass(root: FastifyInstance): void {
  root.decorateReply(Symbol('own class'), () => undefined);
}

/** Fastify flags a context whose error handler is set, and warns at the next. This drops the flag. */
export function withoutErrorHandlerFlag(fastify: FastifyInstance): FastifyInstance {
  return new Proxy(fastify, {
    set: (target, key, value) => value === true || Reflect.set(target, key, value),
  });
}

/** There is no way to ask whether a not-found handler is set, and this error has no code. */
export function isNotFoundHandlerTaken(error: unknown): boolean {
  return /already set/.test((error as Error).message);
}

/** The servers for the other addresses of `localhost`. Fastify waits for none of them as it closes. */
export function extraServers(fastify: FastifyInstance): Server[] {
  const key = Object.getOwnPropertySymbols(fastify).find(
    ({ description }) => description === 'fastify.serverBindings',
  );
  return key ? (Reflect.get(fastify, key) as Server[]) : [];
}

/** Fastify's record of a route, with what it inherits from plugins and from the server. */
export interface RouteContext {
  server: FastifyInstance;
  config: unknown;
  logLevel?: string;
  logSerializers?: ChildLoggerOptions['serializers'] | null;
  childLoggerFactory: FastifyInstance['childLoggerFactory'];
}

let contextKey: symbol | undefined;

/** `request.routeOptions` builds an object at each read, with neither the serializers nor the factory. */
export function contextOf(request: FastifyRequest): RouteContext {
  contextKey ??= Object.getOwnPropertySymbols(request).find(
    ({ description }) => description === 'fastify.context',
  );
  return (request as unknown as Record<symbol, RouteContext>)[contextKey as symbol] as RouteContext;
}

export function hasOwnFactory({ childLoggerFactory }: RouteContext): boolean {
  return childLoggerFactory.name !== 'defaultChildLoggerFactory';
}
