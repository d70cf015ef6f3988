import type { Vantage } from '../container/vantage';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { HandlerProps } from '../http/handler-props';
import { otherCopies, THIS_COPY } from '../jsx/copies';
import { currentRun } from '../pipeline/current-run';
import { propsAt } from '../pipeline/props';
import { stepTag } from '../pipeline/step-tag';
import { walk } from '../pipeline/walk';
import type { Tag, WithChildren } from '../plan/tags/tree-tag';

function ownProps(): unknown {
  const run = currentRun.getStore();
  return run && propsAt(run, run.vantage as Vantage);
}

// A library's code may call the `currentProps` of its own copy of this package.
THIS_COPY.currentProps = ownProps;

/** Beneath it, `currentProps()` gives any code the running request's props. */
export const RequestContext: Tag<WithChildren> = stepTag<object>({
  name: 'RequestContext',
  rules: {},
  effect: 'enables currentProps()',
  step: (_props, { index, vantage }) => ({
    index,
    run(run, sink) {
      run.reach(vantage);
      currentRun.run(run, walk, run, index + 1, sink);
      return false;
    },
  }),
});

/**
 * The running request's props so far, for any code beneath `<RequestContext>`. Elsewhere it
 * throws, or with `{ optional: true }` gives `undefined`.
 */
export function currentProps<Props = HandlerProps>(options?: { optional?: false }): Props;
export function currentProps<Props = HandlerProps>(options: {
  optional: boolean;
}): Props | undefined;
export function currentProps(options?: { optional?: boolean }): unknown {
  const props =
    ownProps() ??
    otherCopies()
      .map((copy) => copy.currentProps?.())
      .find(Boolean);
  if (props) return props;
  if (options?.optional) return undefined;
  throw new TagliatelleError({
    code: 'TAG_NO_REQUEST_CONTEXT',
    summary: 'currentProps() was called outside a request that passed through <RequestContext>.',
    fix: 'Put <RequestContext> above the route. For code that also runs outside requests, pass { optional: true }.',
  });
}
