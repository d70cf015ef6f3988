import type { FastifyInstance } from 'fastify';
import { replaceMethod } from '../../http/plugins/fastify-internals';

/**
 * Collects the methods that a plugin in `scope` would give replies. Fastify refuses a second
 * decoration of one name, and our tags nest.
 */
export function captureReplyMethods<Method>(scope: FastifyInstance): Record<string, Method> {
  const methods: Record<string, Method> = {};
  replaceMethod(scope, 'decorateReply', (name: string, method: Method) => {
    methods[name] = method;
  });
  return methods;
}
