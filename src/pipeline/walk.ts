import { clientSink } from '../http/response/client-sink';
import { NOT_STARTED, type Exchange, type Sink, type Step } from '../http/exchange';
import { whenEnded } from '../http/response/response-end';

/** Runs a request's steps from `start`. It makes no promise unless one of them does. */
export function walk(exchange: Exchange, start: number, sink: Sink): void {
  const { steps } = exchange.site;
  for (let index = start; ; index++) {
    if (exchange.isAnswered()) return sink.sent(exchange);
    exchange.cursor = index;
    if (index === exchange.limit) return pause(exchange, sink);
    try {
      if (!(steps[index] as Step).run(exchange, sink)) return;
    } catch (error) {
      return sink.fail(exchange, error);
    }
  }
}

/** Walks on after `pending`, if it gives true. */
export function walkAfter(
  pending: PromiseLike<boolean | void>,
  exchange: Exchange,
  next: number,
  sink: Sink,
): false {
  pending.then(
    (goOn) => goOn !== false && walk(exchange, next, sink),
    (error) => sink.fail(exchange, error),
  );
  return false;
}

/**
 * Starts the walk, or takes it up again. With a `limit` it pauses at that step and calls `resume`,
 * so that a plugin beneath some layers can work. If a layer halts, `resume` is never called.
 */
export function proceed(exchange: Exchange, limit = -1, resume?: () => void): void {
  const paused = exchange.pause;
  // The client left while a plugin was at work, and the request has been wound up.
  if (paused === undefined || exchange.disposed) return;
  exchange.pause = undefined;
  exchange.limit = limit;
  exchange.resume = resume;
  if (paused.sink === undefined) exchange.hold();
  walk(exchange, exchange.cursor, paused.sink ?? clientSink);
}

function pause(exchange: Exchange, sink: Sink): void {
  const { resume } = exchange;
  if (!resume) {
    // Fastify runs a plugin's hooks once, and a second attempt must not get past them unchecked.
    return sink.fail(exchange, new Error('next() cannot run a plugin beneath it a second time.'));
  }
  exchange.resume = undefined;
  exchange.phase = 'fastify';
  exchange.pause = sink === clientSink ? NOT_STARTED : { sink };
  if (sink !== clientSink) reportPluginResponse(exchange, sink);
  try {
    resume();
  } finally {
    if (sink === clientSink) exchange.release();
  }
}

/** If the plugin answers by itself, the interceptor that is waiting has to hear of it. */
function reportPluginResponse(exchange: Exchange, sink: Sink): void {
  const paused = exchange.pause;
  const report = (): void => {
    if (exchange.pause !== paused) return;
    exchange.pause = undefined;
    exchange.answered = true;
    sink.sent(exchange);
  };
  whenEnded(exchange.reply, () => {
    if (exchange.pluginWork) void exchange.pluginWork.then(report);
    else report();
  });
}
