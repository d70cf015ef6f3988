import { parse } from '@lukeed/ms';
import { rule } from './prop-rules';

/** 0 for what is no duration. */
export function toMilliseconds(value: unknown): number {
  const parsed = typeof value === 'string' ? parse(value) : value;
  return typeof parsed === 'number' && Number.isFinite(parsed) ? Math.trunc(parsed) : 0;
}

export const aDuration = rule(
  'milliseconds, or text such as "1 minute"',
  (value) => toMilliseconds(value) > 0,
);

// A timer fires at once when it is set for longer than this.
export const aTimerDuration = rule(
  `${aDuration.expected}, of at most 24 days`,
  (value) => aDuration.accepts(value) && toMilliseconds(value) < 2 ** 31,
);
