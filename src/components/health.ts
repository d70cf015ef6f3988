import { exchangeIn, type Exchange } from '../http/exchange';
import type { HandlerProps } from '../http/handler-props';
import type { TagliatelleElement } from '../jsx/element';
import { adopt } from '../pipeline/outcome/adopt';
import { isPlainObject } from '../pipeline/props';
import type { Callback } from '../plan/plan';
import * as is from '../plan/tags/prop-rules';
import { treeTag, type Content } from '../plan/tags/tree-tag';
import { Err } from './responses';

interface HealthProps<Props = HandlerProps> {
  /** What `/live` and `/ready` stand beneath. `/health` by default. */
  path?: string;
  /** By name. One fails if it throws, gives `false` or is late. */
  checks?: Readonly<Record<string, (props: Props) => unknown>>;
  /** Milliseconds that the checks have. 2,000 by default. */
  timeout?: number;
}

const RULES = {
  path: is.aString,
  checks: is.rule(
    'an object of functions, such as { db: ({ db }) => db.ping() }',
    (value) => isPlainObject(value) && Object.values(value).every(is.aFunction.accepts),
  ),
  timeout: is.milliseconds(1),
};

const LATE = Symbol('late');

function live({ reply }: HandlerProps): unknown {
  reply.header('cache-control', 'no-store');
  return { status: 'ok' };
}

function readiness({ checks = {}, timeout = 2000 }: HealthProps): Callback {
  return async function ready(props: HandlerProps): Promise<unknown> {
    const exchange = exchangeIn(props.request) as Exchange;
    const { closing } = exchange.track.runtime;
    props.reply.header('cache-control', 'no-store');
    const failed = closing.hasBegun ? [] : await failing(checks, timeout, props, exchange);
    if (closing.hasBegun) return Err({ code: 503, message: 'Shutting down' });
    if (failed.length > 0) return Err({ code: 503, message: 'Not ready', details: { failed } });
    return { status: 'ok' };
  };
}

/** Runs the checks together, and gives the names of those that fail. Only the log says why. */
async function failing(
  checks: NonNullable<HealthProps['checks']>,
  timeout: number,
  props: HandlerProps,
  exchange: Exchange,
): Promise<string[]> {
  let timer: NodeJS.Timeout | undefined;
  let late: string | undefined;
  const deadline = new Promise((resolve) => (timer = setTimeout(resolve, timeout, LATE)));
  const fail = (check: string, how: string, err?: unknown): string[] => {
    exchange.log.warn({ check, err }, `The health check "${check}" ${how}`);
    return [check];
  };
  const outcomes = Object.entries(checks).map(async ([name, check]) => {
    try {
      const result = await Promise.race([adopt(check(props)), deadline]);
      if (result === LATE) return fail(name, (late = `took longer than ${timeout} ms`));
      return result === false ? fail(name, 'gave false') : [];
    } catch (error) {
      return fail(name, 'failed', error);
    }
  });
  const failed = (await Promise.all(outcomes)).flat();
  clearTimeout(timer);
  if (late) exchange.abort(new DOMException(`A health check ${late}.`, 'TimeoutError'));
  return failed;
}

function route(path: string, handler: Callback, { checks = {} }: HealthProps = {}): Content {
  const readers = Object.entries(checks).map(([name, use]) => ({ role: `check "${name}"`, use }));
  return [
    { kind: 'route', method: 'GET', path, handler, schema: undefined, readers },
    `Get(${path})`,
  ];
}

/** Answers `/health/live`, and `/health/ready`, which is 503 when a check fails or shutdown has begun. */
export const Health = treeTag<
  <Props = HandlerProps>(props: HealthProps<Props>) => TagliatelleElement
>({
  name: 'Health',
  isLeaf: true,
  declare(props) {
    const { path = '/health' } = is.checkProps<HealthProps>('<Health>', props, RULES);
    return [{ kind: 'group', prefix: path }, path];
  },
  contents: (props) => [route('/live', live), route('/ready', readiness(props), props)],
});
