import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isThenable } from '../../container/thenable';
import type { Exchange, Site } from '../exchange';
import { gate, oncePerRequest, type Hook } from './gate';
import { inherits } from './fastify-internals';

interface Entry {
  context: FastifyInstance;
  /** The stage that the plugin asked for. Beneath a layer, the hook runs at `preValidation`. */
  name: string;
  site: Site;
  /** The way to the hook's place in the tree, and then the hook. */
  hooks: Hook[];
}

/**
 * `reply.callNotFound()` skips every stage before `preHandler`, and a plugin's guard may be there.
 * This keeps the hooks of those stages, so that a not-found handler can run the ones it missed.
 */
export class MissedHooks {
  private readonly entries: Entry[] = [];
  private isNeeded = false;

  /** Gives the hook to add in place of `hook`. */
  track(context: FastifyInstance, name: string, hook: Hook, site: Site): Hook {
    const once = oncePerRequest(hook);
    const hooks = site.steps.length > 0 ? [gate(site), once] : [once];
    this.entries.push({ context, name, site, hooks });
    const current = (): Hook => (this.isNeeded ? once : hook);
    return function (request, reply, done) {
      return current().call(this, request, reply, done);
    };
  }

  /** The hook that runs them, for a not-found handler in `context`. */
  catchUp(context: FastifyInstance): Hook {
    this.isNeeded = true;
    let hooks: Hook[] | undefined;
    // A sibling may add its hooks later, so the list waits for the first request.
    return (request, reply, done) =>
      runInTurn((hooks ??= this.hooksOf(context)), context, request, reply, done);
  }

  /** Before a limiter refuses early: runs the `onRequest` hooks above it that were waiting for the body. */
  runAbove({ request, reply }: Exchange, step: number, done: (error?: Error) => void): void {
    const hooks = this.entries
      .filter(({ name, site }) => name === 'onRequest' && site.steps.length > 0)
      .filter(({ context, site }) => site.steps.length <= step && inherits(request.server, context))
      .flatMap((entry) => entry.hooks);
    runInTurn(hooks, request.server, request, reply, done);
  }

  private hooksOf(context: FastifyInstance): Hook[] {
    const own = this.entries.filter((entry) => inherits(context, entry.context));
    return ['onRequest', 'preValidation']
      .flatMap((stage) => own.filter((entry) => stageOf(entry) === stage))
      .flatMap((entry) => entry.hooks);
  }
}

function stageOf({ name, site }: Entry): string {
  return site.steps.length > 0 ? 'preValidation' : name;
}

/** As Fastify runs hooks: each calls back or gives a promise, and a response ends the run. */
function runInTurn(
  [hook, ...rest]: Hook[],
  context: FastifyInstance,
  request: FastifyRequest,
  reply: FastifyReply,
  done: (error?: Error) => void,
): void {
  if (!hook) return done();
  if (reply.sent) return;
  const next = (error?: Error): void =>
    error ? done(error) : runInTurn(rest, context, request, reply, done);
  const fail = (error: unknown): void => done((error || new Error('A hook failed.')) as Error);
  try {
    const result = hook.call(context, request, reply, next);
    if (isThenable(result)) result.then(() => next(), fail);
  } catch (error) {
    fail(error);
  }
}
