import { HttpError } from '../../errors/http-error';
import { exchangeIn, type Exchange } from '../exchange';
import { sendError } from '../failure/send-error';

/**
 * Answers 503 unless the request has a response within `timeout`. Fastify's `handlerTimeout` would
 * also cut a stream that is being sent, and would not tell the interceptors.
 */
export function startDeadline(arrived: Exchange, timeout: number): void {
  // A plugin may hand the request on to another exchange.
  const timer = setTimeout(() => expire(exchangeIn(arrived.request) ?? arrived, timeout), timeout);
  arrived.outlet.whenEnded(() => clearTimeout(timer));
}

function expire(exchange: Exchange, timeout: number): void {
  if (exchange.outlet.hasResponse()) return;
  const cause = new Error(`The route's timeout of ${timeout} ms has passed`);
  const error = Object.assign(new HttpError(503), { cause });
  exchange.outlet.expire(error);
  sendError(exchange, error);
  exchange.abort(error);
}
