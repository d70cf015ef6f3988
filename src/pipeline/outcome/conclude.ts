import { isThenable } from '../../container/thenable';
import type { Exchange, Sink } from '../../http/exchange';
import { Draft } from './draft';
import { releaseBodies } from './release-body';
import { toDraft } from './render';

/** Gives `sink` the response that a handler's result stands for, now or when it is ready. */
export function conclude(result: unknown, exchange: Exchange, sink: Sink): void {
  if (result === exchange.reply) {
    // Returning `reply` is Fastify's way to say "I will send it myself".
    exchange.answered = true;
    return sink.sent(exchange);
  }
  if (isThenable(result)) {
    return void Promise.resolve(result).then(
      (late) => conclude(late, exchange, sink),
      (error) => sink.fail(exchange, error),
    );
  }
  if (exchange.isAnswered()) {
    releaseBodies(result, exchange.reply);
    return sink.sent(exchange);
  }

  let draft: Draft | Promise<Draft>;
  try {
    draft = toDraft(result, exchange.reply);
  } catch (error) {
    return sink.fail(exchange, error);
  }
  if (draft instanceof Draft) return sink.respond(exchange, draft);
  draft.then(
    (late) => sink.respond(exchange, late),
    (error) => sink.fail(exchange, error),
  );
}
