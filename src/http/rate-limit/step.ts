import { Vantage } from '../../container/vantage';
import { describeValue } from '../../errors/describe-value';
import { HttpError } from '../../errors/http-error';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import type { Exchange, Runtime, Sink, Step } from '../exchange';
import { propsAt, type Props } from '../../pipeline/props';
import type { Counter, LimiterNode, Tally } from './counter';
import { walkAfter } from '../../pipeline/walk';

const REMAINING = 'x-ratelimit-remaining';

export class LimiterStep implements Step {
  readonly early: Step['early'];
  private readonly vantage: Vantage;

  constructor(
    readonly index: number,
    private readonly node: LimiterNode,
    private readonly counter: Counter,
    { container }: Runtime,
    isBeneathLayer: boolean,
  ) {
    this.vantage = new Vantage(container, node.ownScope, node.depth);
    if (!isBeneathLayer && !node.declaration.key) this.early = (exchange) => this.count(exchange);
  }

  run(exchange: Exchange, sink: Sink): boolean {
    if (exchange.counted?.includes(this)) return true;
    return walkAfter(this.count(exchange), exchange, this.index + 1, sink);
  }

  /** Rejects when the request may not pass. */
  private async count(exchange: Exchange): Promise<void> {
    const tally = await this.counter(exchange.request, await this.keyOf(exchange));
    if (tally) this.decide(tally, exchange);
    else this.decideWithoutStore(exchange);
    // Only a request that passed: an interceptor that tries again must not get a refused one by.
    (exchange.counted ??= []).push(this);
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
    const key = await keyOf?.(propsAt(exchange, this.vantage));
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
