import type { FastifyRequest } from 'fastify';
import { TagliatelleError } from '../../index';
import { describeValue, type PluginNode } from '../seam';
import { settingsFor } from './settings';

type Choose = (request: FastifyRequest) => unknown;
type Schedule = (elapsedSeconds: number, bytesSent: number) => number;

/** How fast one response may go. The plugin would stall for good on a speed that is no number. */
export async function scheduleFor(request: FastifyRequest, node: PluginNode): Promise<Schedule> {
  const given = settingsFor(request, node).speed;
  const speed = typeof given === 'function' ? await (given as Choose)(request) : given;
  // A schedule may pause a response, as it is asked again a second later.
  if (typeof speed === 'function')
    return (...moment) => wholeBytes((speed as Schedule)(...moment), 0, node);
  const steady = wholeBytes(speed, 1, node);
  return () => steady;
}

function wholeBytes(speed: unknown, least: number, place: PluginNode): number {
  if (typeof speed === 'number' && speed >= least) return Math.floor(speed);
  throw new TagliatelleError({
    code: 'TAG_INVALID_RESULT',
    summary: `The bytesPerSecond of <Throttle>, or of the route's config.throttle, gave ${describeValue(speed)}.`,
    fix: `Return a number, ${least} or more. Infinity lifts the limit.`,
    place,
  });
}
