import { types } from 'node:util';
import type { FastifyPluginCallback } from 'fastify';
import fastifyPlugin from 'fastify-plugin';

const MARKS = [Symbol.for('plugin-meta'), Symbol.for('skip-override')];
const PARAMETERS = /^.*?(?=\)\s*(?:=>|\{))/s;
const ENDS_IN_CALLBACK = /,\s*(?:done|next|cb|callback)\s*,?\s*$/;

/** `given` as something to register, if it is a Fastify plugin and not a function for `createPlugin`. */
export function asFastifyPlugin(
  given: (...args: never[]) => unknown,
): FastifyPluginCallback | undefined {
  const plugin = given as FastifyPluginCallback;
  // Fastify refuses this form, so its third parameter is our `config`.
  if (types.isAsyncFunction(given) && given.length === 3) return undefined;
  if (MARKS.some((mark) => mark in given)) return plugin;
  // Nothing but its name tells a bare plugin's `done` from `config`.
  if (!ENDS_IN_CALLBACK.test(PARAMETERS.exec(String(given))?.[0] ?? '')) return undefined;
  // The tag decides what it covers, so it gets no context of its own.
  return fastifyPlugin((fastify, options, done) => plugin(fastify, options, done), {
    name: given.name,
  });
}
