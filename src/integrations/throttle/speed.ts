import type { FastifyRequest } from 'fastify';
import { TagliatelleError } from '../../index';
import { describeValue, propsFor, type PluginNode } from '../seam';
import type { ThrottleProps } from './props';

type Schedule = (elapsedSeconds: number, bytesSent: number) => number;

/** How fast one response may go. The plugin would stall for good on a speed that is no number. */
export async function scheduleFor(request: FastifyRequest, node: PluginNode): Promise<Schedule> {
  const { bytesPerSecond } = node.declaration.props as ThrottleProps;
  const speed =
    typeof bytesPerSecond === 'number'
      ? bytesPerSecond
      : await bytesPerSecond(propsFor(request, node), request);
  // A schedule may pause a response, as it is asked again a second later.
  if (typeof speed === 'function') return (...moment) => wholeBytes(speed(...moment), 0, node);
  const steady = wholeBytes(speed, 1, node);
  return () => steady;
}

function wholeBytes(speed: unknown, least: number, place: PluginNode): number {
  if (typeof speed === 'number' && speed >= least) return Math.floor(speed);
  throw new TagliatelleError({
    code: 'TAG_INVALID_RESULT',
    summary: `The bytesPerSecond function of <Throttle> gave ${describeValue(speed)}.`,
    fix: `Return a number, ${least} or more. Infinity lifts the limit.`,
    place,
  });
}
