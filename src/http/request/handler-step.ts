import { isThenable } from '../../container/thenable';
import type { Vantage } from '../../container/vantage';
import type { InputValidator, RequestInput } from '../../validation/compile';
import type { Exchange, Sink, Step } from '../exchange';
import { propsAt, type Props } from '../../pipeline/props';
import { conclude } from '../../pipeline/outcome/conclude';

/** The last step of a route: validation, then the handler. */
export class HandlerStep implements Step {
  constructor(
    readonly index: number,
    private readonly handler: (props: Props) => unknown,
    private readonly validate: InputValidator | undefined,
    private readonly vantage: Vantage,
  ) {}

  run(exchange: Exchange, sink: Sink): boolean {
    const { handler, validate, vantage } = this;
    exchange.phase = 'handler';
    exchange.vantage = vantage;
    const props = propsAt(exchange, vantage);
    // The validator reads the props, so that it checks what a middleware put in the input's place.
    const validated = validate?.(props as unknown as RequestInput);

    if (isThenable(validated)) {
      const run = (late: Partial<RequestInput>): void => {
        this.accept(late, exchange);
        conclude(handler(props), exchange, sink);
      };
      Promise.resolve(validated)
        .then(run)
        .catch((error) => sink.fail(exchange, error));
    } else {
      if (validated) this.accept(validated, exchange);
      conclude(handler(props), exchange, sink);
    }
    return false;
  }

  private accept(validated: Partial<RequestInput>, exchange: Exchange): void {
    const { request } = exchange;
    const depth = this.vantage.depth - 1;
    exchange.unvalidated ??= { params: request.params, query: request.query, body: request.body };
    if ('params' in validated) exchange.add('params', (request.params = validated.params), depth);
    if ('query' in validated) exchange.add('query', (request.query = validated.query), depth);
    if ('body' in validated) exchange.add('body', (request.body = validated.body), depth);
    if ('headers' in validated) exchange.add('headers', validated.headers, depth);
  }
}
