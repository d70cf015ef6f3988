import { isThenable } from '../../container/thenable';
import type { Run, Sink } from '../run';
import { adopt } from './adopt';
import { Draft } from './draft';
import { releaseBodies } from './release-body';
import { toDraft } from './render';

/** Gives `sink` the response that a handler's result stands for, now or when it is ready. */
export function conclude(result: unknown, run: Run, sink: Sink): void {
  if (run.outlet.isReply(result)) {
    // Returning `reply` is Fastify's way to say "I will send it myself".
    run.outlet.claim();
    return sink.sent(run);
  }

  let draft: Draft | Promise<Draft> | undefined;
  // Even a look at the result may throw, from a getter or a proxy.
  try {
    if (isThenable(result)) {
      return void adopt(result).then(
        (late) => conclude(late, run, sink),
        (error) => sink.fail(run, error),
      );
    }
    if (run.outlet.isAnswered()) releaseBodies(result, run.outlet);
    else draft = toDraft(result, run.outlet);
  } catch (error) {
    return sink.fail(run, error);
  }
  if (draft === undefined) return sink.sent(run);
  if (draft instanceof Draft) return sink.respond(run, draft);
  draft.then(
    (late) => sink.respond(run, late),
    (error) => sink.fail(run, error),
  );
}
