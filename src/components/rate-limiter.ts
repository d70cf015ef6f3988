import { format, parse } from '@lukeed/ms';
import type { Token } from '../container/token';
import type { HandlerProps } from '../http/handler-props';
import type { TagliatelleElement } from '../jsx/element';
import * as is from './prop-rules';
import { treeTag, type WithChildren } from './tree-tag';

type Key = string | number | null | undefined;

interface RateLimiterProps<Props> extends WithChildren {
  /** Requests for each client in one window. 100 by default. */
  max?: number;
  /** Milliseconds, or text such as "10 seconds". "1 minute" by default. */
  timeWindow?: number | string;
  /** Tells clients apart. The client's address is the default, and stands in for a missing key. */
  key?: (props: Props) => Key | Promise<Key>;
  /** The token of an ioredis client that holds the counters, such as `"redis"`. */
  store?: Token;
  /** Names its counters in the store. By default they are named after its place in the tree. */
  name?: string;
  /** Milliseconds to wait for the store. 250 by default. */
  storeTimeout?: number;
  /** What a request gets when the store fails or is late. `deny` (503) by default. */
  onStoreError?: 'allow' | 'deny';
}

function toMilliseconds(value: unknown): number {
  const parsed = typeof value === 'string' ? parse(value) : value;
  return typeof parsed === 'number' && Number.isFinite(parsed) ? Math.trunc(parsed) : 0;
}

const RULES = {
  max: is.wholeNumber(0),
  timeWindow: is.rule(
    'milliseconds, or text such as "1 minute"',
    (value) => toMilliseconds(value) > 0,
  ),
  key: is.aFunction,
  store: is.aToken,
  name: is.aName,
  // A timer fires at once when it is set for longer than this.
  storeTimeout: is.rule(
    'a number of milliseconds, from 1 to 2147483647',
    (value) => is.wholeNumber(1).accepts(value) && (value as number) < 2 ** 31,
  ),
  onStoreError: is.oneOf('allow', 'deny'),
};

type RateLimiterTag = <Props = HandlerProps>(props: RateLimiterProps<Props>) => TagliatelleElement;

/** Counts each client's requests to all the routes beneath it, and answers 429 past `max`. */
export const RateLimiter = treeTag<RateLimiterTag>({
  name: 'RateLimiter',
  declare(props) {
    const checked = is.checkProps<RateLimiterProps<never>>('<RateLimiter>', props, RULES);
    const { max = 100, key, store, name, storeTimeout = 250, onStoreError = 'deny' } = checked;
    const timeWindow = toMilliseconds(checked.timeWindow ?? '1 minute');
    return [
      { kind: 'limiter', max, timeWindow, key, store, name, storeTimeout, onStoreError },
      name ?? `${max} per ${format(timeWindow)}`,
    ];
  },
});
