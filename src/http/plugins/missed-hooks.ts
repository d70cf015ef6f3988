import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isThenable } from '../../container/thenable';
import type { Site } from '../exchange';
import { gate, oncePerRequest, type Hook } from './gate';
import { inherits } from './position';

interface Entry {
  context: FastifyInstance;
  stage: string;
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
  track(context: FastifyInstance, stage: string, hook: Hook, site: Site): Hook {
    const once = oncePerRequest(hook);
    const hooks = site.steps.length > 0 ? [gate(site), once] : [once];
    this.entries.push({ context, stage, hooks });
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

  private hooksOf(context: FastifyInstance): Hook[] {
    const own = this.entries.filter((entry) => inherits(context, entry.context));
    return ['onRequest', 'preValidation']
      .flatMap((stage) => own.filter((entry) => entry.stage === stage))
      .flatMap((entry) => entry.hooks);
  }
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
