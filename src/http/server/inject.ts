import type { FastifyInstance } from 'fastify';
import type LightMyRequest from 'light-my-request';
import { replaceMethod } from '../plugins/fastify-internals';

/**
 * Makes `inject` use our copy of light-my-request. The newest, which Fastify may have been given,
 * needs an ES module that jest cannot load.
 */
export function useOwnInject(fastify: FastifyInstance): void {
  let isClosing = false;
  fastify.addHook('preClose', (done) => {
    isClosing = true;
    done();
  });
  replaceMethod(fastify, 'inject', (...args: unknown[]): unknown => {
    if (isClosing) return Promise.reject(new Error('The app is closed.'));
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- only tests load it
    const { inject } = require('light-my-request') as typeof LightMyRequest;
    return Reflect.apply(inject, undefined, [fastify.routing, ...args]);
  });
}
