import { types } from 'node:util';
import type { FastifyCorsOptions } from '@fastify/cors';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isPlainObject } from '../../pipeline/props';
import { asError } from '../failure/thrown';
import { ask, type Asked } from './ask';
import { borrowHook, type Done, type Hook } from './borrow-hook';

/** One `Cors` tag. @fastify/cors writes the headers; the tree decides which tag applies. */
export class CorsPolicy {
  readonly addHeaders: Hook;
  private readonly preflights = new Map<string, Hook>();

  constructor(
    private readonly fastify: FastifyInstance,
    readonly options: FastifyCorsOptions,
  ) {
    this.addHeaders = this.hookWith({}, { preflight: false });
  }

  /** Answers a preflight, allowing `methods` unless the tag lists its own. Else it calls `done`. */
  preflight(methods: string[], request: FastifyRequest, reply: FastifyReply, done: Done): void {
    const key = methods.join();
    if (!this.preflights.has(key)) this.preflights.set(key, this.hookWith({ methods }, {}));
    this.preflights.get(key)?.(request, reply, done);
  }

  private hookWith(defaults: FastifyCorsOptions, forced: FastifyCorsOptions): Hook {
    const { fastify, options } = this;
    const merge = (own: FastifyCorsOptions | undefined): FastifyCorsOptions => {
      const all = { ...defaults, ...own, ...forced };
      if (typeof all.origin === 'function')
        all.origin = answering(all.origin as Asked<unknown>, fastify);
      return all;
    };
    if (!options.delegator) return borrowHook(fastify, merge(options));
    const delegate = options.delegator as Asked<FastifyRequest>;
    const delegator = async (request: FastifyRequest): Promise<FastifyCorsOptions> => {
      const own = await ask('delegator', delegate, undefined, request, isPlainObject).catch(
        rethrow,
      );
      // The plugin's default is any origin, which is not what `false` or `null` means.
      return merge(own === false || own === null ? { origin: false } : (own as FastifyCorsOptions));
    };
    return borrowHook(fastify, { delegator });
  }
}

/** The plugin hears only a callback or a promise, and takes a missing answer for a mistake. */
function answering(origin: Asked<unknown>, fastify: FastifyInstance): FastifyCorsOptions['origin'] {
  return async (given: string | undefined) =>
    ((await ask('origin', origin, fastify, given, isOrigin).catch(rethrow)) || false) as boolean;
}

function isOrigin(value: unknown): boolean {
  const isSimple = value === null || typeof value === 'boolean' || typeof value === 'string';
  return isSimple || Array.isArray(value) || types.isRegExp(value);
}

/** The plugin would take a thrown `undefined` for success. */
function rethrow(error: unknown): never {
  throw asError(error);
}
