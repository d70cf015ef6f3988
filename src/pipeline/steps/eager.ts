import type { Binding } from '../../container/binding';
import type { Vantage } from '../../container/vantage';
import type { Exchange, Step } from '../../http/exchange';
import { walkAfter } from '../walk';

/** Awaits a tag's request-scoped providers that cannot be made on first use. Dependencies come first. */
export function eagerStep(index: number, bindings: Binding[], vantage: Vantage): Step {
  const prepare = async (exchange: Exchange): Promise<void> => {
    exchange.phase = 'layer';
    exchange.vantage = vantage;
    for (const binding of bindings) await exchange.prepare(binding);
  };
  return {
    index,
    run: (exchange, sink) => walkAfter(prepare(exchange), exchange, index + 1, sink),
  };
}
