import type FastifyCors from '@fastify/cors';
import type { FastifyCorsOptions } from '@fastify/cors';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';

type Done = (error?: Error | null) => void;
type Hook = (request: FastifyRequest, reply: FastifyReply, done: Done) => void;
type Delegate = (
  request: FastifyRequest,
  done: (error: unknown, options?: object) => void,
) => unknown;

/** One `Cors` tag. @fastify/cors writes the headers; the tree decides which tag applies. */
export class CorsPolicy {
  readonly addHeaders: Hook;
  private readonly preflights = new Map<string, Hook>();

  constructor(
    private readonly fastify: FastifyInstance,
    readonly options: FastifyCorsOptions,
  ) {
    this.addHeaders = this.borrowHook({}, { preflight: false });
  }

  /** Answers a preflight, allowing `methods` unless the tag lists its own. Else it calls `done`. */
  preflight(methods: string[], request: FastifyRequest, reply: FastifyReply, done: Done): void {
    const key = methods.join();
    if (!this.preflights.has(key)) this.preflights.set(key, this.borrowHook({ methods }, {}));
    this.preflights.get(key)?.(request, reply, done);
  }

  /** The plugin can be registered only once, and adds a catch-all route. We need just its hook. */
  private borrowHook(defaults: FastifyCorsOptions, forced: FastifyCorsOptions): Hook {
    const merge = (own: object | undefined): object => ({ ...defaults, ...own, ...forced });
    const { delegator } = this.options;
    const options = delegator
      ? {
          delegator: async (request: FastifyRequest) =>
            merge(await ask(delegator as Delegate, request)),
        }
      : merge(this.options);

    let hook!: Hook;
    const borrower = Object.assign(Object.create(this.fastify) as FastifyInstance, {
      decorateRequest: () => undefined,
      options: () => undefined,
      addHook: (_name: string, added: Hook) => (hook = added),
    });
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- only apps with a Cors load it
    const plugin = require('@fastify/cors') as typeof FastifyCors;
    plugin(borrower, options, () => undefined);
    return hook;
  }
}

function ask(delegate: Delegate, request: FastifyRequest): Promise<object | undefined> {
  return new Promise((resolve, reject) => {
    const result = delegate(request, (error, options) =>
      error ? reject(error as Error) : resolve(options),
    );
    if (delegate.length < 2) resolve(result as object);
  });
}
