import { format } from '@lukeed/ms';
import type { Token } from '../container/token';
import type { HandlerProps } from '../http/handler-props';
import type { TagliatelleElement } from '../jsx/element';
import { aDuration, toMilliseconds } from '../plan/tags/duration';
import * as is from '../plan/tags/prop-rules';
import { aStore, storageOf } from '../plan/tags/store-prop';
import { treeTag, type WithChildren } from '../plan/tags/tree-tag';

type Key = string | number | null | undefined;

interface RateLimiterProps<Props> extends WithChildren {
  /** Requests for each client in one window. 100 by default. */
  max?: number;
  /** Milliseconds, or text such as "10 seconds". "1 minute" by default. */
  timeWindow?: number | string;
  /** Tells clients apart. The client's address is the default, and stands in for a missing key. */
  key?: (props: Props) => Key | Promise<Key>;
  /**
   * The token of an ioredis client that holds the counters, such as `"redis"`. With
   * `{ token, optional: true }`, it counts in memory where no tag above provides that.
   */
  store?: Token | { token: Token; optional?: boolean };
  /** Names its counters in the store. Limiters with one name share them. */
  name?: string;
  /** Milliseconds to wait for the store. 250 by default. */
  storeTimeout?: number;
  /** What a request gets when the store fails or is late. `deny` (503) by default. */
  onStoreError?: 'allow' | 'deny';
}

const RULES = {
  max: is.wholeNumber(0),
  timeWindow: aDuration,
  key: is.aFunction,
  store: aStore,
  name: is.aName,
  storeTimeout: is.milliseconds(1),
  onStoreError: is.oneOf('allow', 'deny'),
};

type RateLimiterTag = <Props = HandlerProps>(props: RateLimiterProps<Props>) => TagliatelleElement;

/** Counts each client's requests to all the routes beneath it, and answers 429 past `max`. */
export const RateLimiter = treeTag<RateLimiterTag>({
  name: 'RateLimiter',
  fixedProps: ['store'],
  declare(props) {
    const checked = is.checkProps<RateLimiterProps<never>>('<RateLimiter>', props, RULES);
    const { max = 100, key, name, storeTimeout = 250, onStoreError = 'deny' } = checked;
    const timeWindow = toMilliseconds(checked.timeWindow ?? '1 minute');
    const storage = storageOf(checked.store);
    return [
      { kind: 'limiter', max, timeWindow, key, name, ...storage, storeTimeout, onStoreError },
      name ?? `${max} per ${format(timeWindow)}`,
    ];
  },
});
