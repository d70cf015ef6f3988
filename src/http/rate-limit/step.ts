import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Vantage } from '../../container/vantage';
import { describeValue } from '../../errors/describe-value';
import { HttpError } from '../../errors/http-error';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import type { Runtime, Sink, Step } from '../../pipeline/run';
import type { StepMaker } from '../../pipeline/step-tag';
import { ancestorsOf, isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import type { Exchange } from '../exchange';
import { adopt } from '../../pipeline/outcome/adopt';
import { propsAt, type Props } from '../../pipeline/props';
import { createCounters, type Counter, type LimiterNode, type Tally } from './counter';
import { walkAfter } from '../../pipeline/walk';

const REMAINING = 'x-ratelimit-remaining';

/** What makes the step of each `RateLimiter`. */
export async function limiterSteps(
  fastify: FastifyInstance,
  { plan, container }: Runtime,
): Promise<Map<PlanNode, StepMaker>> {
  const makers = new Map<PlanNode, StepMaker>();
  for (const [node, counter] of await createCounters(fastify, plan, container)) {
    makers.set(node, ({ index, vantage }) => new LimiterStep(index, node, counter, vantage));
  }
  return makers;
}

export class LimiterStep implements Step {
  /** It needs nothing from a layer, so it can refuse before the body is read. */
  readonly countsEarly: boolean;
  /** Only those that passed: an interceptor that tries again must not get a refused one by. */
  private readonly passed = new WeakSet<FastifyRequest>();

  constructor(
    readonly index: number,
    private readonly node: LimiterNode,
    private readonly counter: Counter,
    private readonly vantage: Vantage,
  ) {
    const isBeneathLayer = ancestorsOf(node).some((at) => isKind(at, 'middleware', 'interceptor'));
    this.countsEarly = !isBeneathLayer && !node.declaration.key;
  }

  run(exchange: Exchange, sink: Sink): boolean {
    if (this.passed.has(exchange.request)) return true;
    return walkAfter(this.count(exchange), exchange, this.index + 1, sink);
  }

  /** Rejects when the request may not pass. */
  async count(exchange: Exchange): Promise<void> {
    const tally = await this.counter(exchange.request, await this.keyOf(exchange));
    if (tally) this.decide(tally, exchange);
    else this.decideWithoutStore(exchange);
    this.passed.add(exchange.request);
  }

  private decide(tally: Tally, { reply }: Exchange): void {
    // Of nested limiters, the headers describe the one that will refuse first.
    if (tally.isExceeded || tally.remaining < Number(reply.getHeader(REMAINING) ?? Infinity)) {
      reply.header('x-ratelimit-limit', this.node.declaration.max);
      reply.header(REMAINING, tally.remaining);
      reply.header('x-ratelimit-reset', tally.ttlInSeconds);
    }
    if (!tally.isExceeded) return;
    reply.header('retry-after', Math.max(1, tally.ttlInSeconds));
    throw new HttpError(429);
  }

  private decideWithoutStore({ reply }: Exchange): void {
    if (this.node.declaration.onStoreError === 'allow') return;
    reply.header('retry-after', 1);
    // The counter has logged the outage, and a stack for each request would flood the log.
    throw Object.assign(new HttpError(503), { isLogged: true });
  }

  private async keyOf(exchange: Exchange): Promise<string | undefined> {
    const keyOf = this.node.declaration.key as ((props: Props) => unknown) | undefined;
    const key = keyOf && (await adopt(keyOf(propsAt(exchange, this.vantage))));
    if (key === undefined || key === null) return undefined;
    if (typeof key === 'string' || typeof key === 'number') return String(key);
    throw new TagliatelleError({
      code: 'TAG_INVALID_RESULT',
      summary: `The key of ${this.node.label} is ${describeValue(key)}.`,
      fix: 'Return a string that tells clients apart, such as a user id.',
      place: this.node,
    });
  }
}
