import type FastifyCors from '@fastify/cors';
import type { FastifyCorsOptions } from '@fastify/cors';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';

export type Done = (error?: Error | null) => void;
export type Hook = (request: FastifyRequest, reply: FastifyReply, done: Done) => void;

/**
 * @fastify/cors's hook, without the rest of the plugin. One registration with a `delegator` would
 * be public, but it takes the route `OPTIONS *` and a request decorator, so that the app could have
 * neither that route nor the plugin itself, and it puts `Vary: Origin` on every response.
 */
export function borrowHook(fastify: FastifyInstance, options: FastifyCorsOptions): Hook {
  const hooks: [name: string, hook: Hook][] = [];
  const borrower = Object.assign(Object.create(fastify) as FastifyInstance, {
    decorateRequest: () => undefined,
    options: () => undefined,
    addHook: (name: string, hook: Hook) => hooks.push([name, hook]),
  });
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only apps with a Cors load it
  const plugin = require('@fastify/cors') as typeof FastifyCors;
  plugin(borrower, options, () => undefined);
  const [name, hook] = hooks[0] ?? [];
  if (hooks.length === 1 && name === 'onRequest' && hook?.length === 3) return hook;
  throw new Error(
    '@fastify/cors no longer adds exactly one onRequest hook, which <Cors> relies on.',
  );
}
