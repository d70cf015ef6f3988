import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Exchange } from '../exchange';
import { wasRefused } from '../plugins/gate';
import type { MissedHooks } from '../plugins/missed-hooks';
import { LimiterStep } from '../rate-limit/step';

type Done = (error?: Error | null) => void;

/**
 * Turns requests away before their body is read. In an app with plugins it waits for the
 * `onRequest` hooks of those above, so that a refusal has their headers.
 */
export class EarlyRefusals {
  private readonly waiting = new WeakMap<FastifyRequest, (done: Done) => void>();

  /** `missed` is given only if the app has plugins. */
  constructor(
    root: FastifyInstance,
    private readonly missed: MissedHooks | undefined,
  ) {
    if (!missed) return;
    root.addHook('preParsing', (request, _reply, _payload, done) => {
      const decide = this.waiting.get(request);
      if (decide) decide(done);
      else done();
    });
  }

  /** Refuses with `error`, if there is one. */
  refuse(exchange: Exchange, error: Error | null | undefined, done: Done): void {
    if (error) this.inTurn(exchange, (next) => next(error), done);
    else done();
  }

  /** Counts the request with each limiter that needs nothing from a layer. */
  count(exchange: Exchange, done: Done): void {
    if (exchange.track.steps.some(countsEarly))
      this.inTurn(exchange, (next) => this.countFrom(exchange, 0, next), done);
    else done();
  }

  private inTurn(exchange: Exchange, decide: (done: Done) => void, done: Done): void {
    if (!this.missed) return decide(done);
    this.waiting.set(exchange.request, (next) => (wasRefused(exchange) ? next() : decide(next)));
    done();
  }

  private countFrom(exchange: Exchange, start: number, done: Done): void {
    const step = exchange.track.steps.slice(start).find(countsEarly);
    if (!step) return done();
    step.count(exchange).then(
      () => this.countFrom(exchange, step.index + 1, done),
      (refusal: Error) => {
        if (this.missed) this.missed.runAbove(exchange, step.index, (own) => done(own ?? refusal));
        else done(refusal);
      },
    );
  }
}

function countsEarly(step: unknown): step is LimiterStep {
  return step instanceof LimiterStep && step.countsEarly;
}
