import { AsyncLocalStorage } from 'node:async_hooks';
import type { Vantage } from '../container/vantage';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { Exchange, Step } from '../http/exchange';
import type { HandlerProps } from '../http/handler-props';
import { propsAt } from './props';
import { walk } from './walk';

const running = new AsyncLocalStorage<Exchange>();

export function contextStep(index: number, vantage: Vantage): Step {
  return {
    index,
    run(exchange, sink) {
      exchange.vantage = vantage;
      running.run(exchange, walk, exchange, index + 1, sink);
      return false;
    },
  };
}

/**
 * The running request's props so far, for any code beneath `<RequestContext>`. Elsewhere it
 * throws, or with `{ optional: true }` gives `undefined`.
 */
export function currentProps<Props = HandlerProps>(options?: { optional?: false }): Props;
export function currentProps<Props = HandlerProps>(options: {
  optional: boolean;
}): Props | undefined;
export function currentProps(options?: { optional?: boolean }): unknown {
  const exchange = running.getStore();
  if (exchange) return propsAt(exchange, exchange.vantage as Vantage);
  if (options?.optional) return undefined;
  throw new TagliatelleError({
    code: 'TAG_NO_REQUEST_CONTEXT',
    summary: 'currentProps() was called outside a request that passed through <RequestContext>.',
    fix: 'Put <RequestContext> above the route. For code that also runs outside requests, pass { optional: true }.',
  });
}
