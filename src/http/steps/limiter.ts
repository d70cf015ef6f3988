import { Vantage } from '../../container/vantage';
import { describeValue } from '../../errors/describe-value';
import { HttpError } from '../../errors/http-error';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import type { Exchange, Runtime, Sink, Step } from '../exchange';
import { propsAt, type Props } from '../props';
import type { Counter, LimiterNode, Tally } from '../rate-counter';
import { walkAfter } from '../walk';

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
    const { reply } = exchange;
    const tally = await this.tally(exchange, await this.keyOf(exchange));
    (exchange.counted ??= []).push(this);
    if (!tally) return;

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

  private async tally(exchange: Exchange, key: string | undefined): Promise<Tally | undefined> {
    try {
      return await this.counter(exchange.request, key);
    } catch (err) {
      const allows = this.node.declaration.onStoreError === 'allow';
      const decision = allows ? 'allowed' : 'denied';
      exchange.log.error(
        { err },
        `The store of ${this.node.label} failed, so the request is ${decision}`,
      );
      if (allows) return undefined;
      exchange.reply.header('retry-after', 1);
      throw new HttpError(503);
    }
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
