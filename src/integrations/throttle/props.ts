import type { FastifyRequest } from 'fastify';
import type { HandlerProps } from '../../index';
import { is } from '../seam';

/** Bytes per second, or a function that is asked for them anew each second of a response. */
export type ThrottleSpeed = number | ((elapsedSeconds: number, bytesSent: number) => number);

// As a method, so that a function which names the props it expects is accepted.
interface ChoosesSpeed {
  choose(props: HandlerProps, request: FastifyRequest): ThrottleSpeed | PromiseLike<ThrottleSpeed>;
}

/** The props of `Throttle`. */
export interface ThrottleProps {
  /** The speed of each response, or a function that chooses it. 16,384 by default; `Infinity` lifts the limit. */
  bytesPerSecond?: number | ChoosesSpeed['choose'];
  /** Whether streams, and so files, are slowed. True by default. */
  streamPayloads?: boolean;
  /** Whether Buffers are slowed. True by default. */
  bufferPayloads?: boolean;
  /** Whether strings, and so JSON and views, are slowed. True by default. */
  stringPayloads?: boolean;
  /** An option of the plugin that is never needed here: a promise is always awaited. */
  async?: boolean;
}

export const RULES = {
  bytesPerSecond: is.rule('a number, 1 or more, or a function that gives one', (value) =>
    typeof value === 'number' ? value >= 1 : typeof value === 'function',
  ),
  streamPayloads: is.aBoolean,
  bufferPayloads: is.aBoolean,
  stringPayloads: is.aBoolean,
  async: is.aBoolean,
};
