import type { Track } from '../../pipeline/run';
import type { Exchange } from '../exchange';
import { recordBody } from './body/raw-body';
import { startDeadline } from './deadline';

/** Work that cannot wait for a request's first step, since the body is read before that. */
export type Arrival = (exchange: Exchange) => void;

export function arrivalsAt({ node, steps }: Track): Arrival[] {
  const { timeout, rawBody } = node.routeOptions;
  const arrivals: Arrival[] = steps.flatMap((step) => step.onArrival?.bind(step) ?? []);
  if (timeout) arrivals.push((exchange) => startDeadline(exchange, timeout));
  if (rawBody) arrivals.push(({ request }) => recordBody(request));
  return arrivals;
}
