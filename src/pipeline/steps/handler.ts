import { isThenable } from '../../container/thenable';
import type { Vantage } from '../../container/vantage';
import { propsMakerFor, type MakeProps } from '../destructured';
import { conclude } from '../outcome/conclude';
import { propsAt, type Props } from '../props';
import type { Run, Sink, Step } from '../run';

/**
 * Checks a run's input, and puts the result in its place. It reads the handler's props, so that it
 * checks what a middleware gave as the input.
 */
export type Validate = (run: Run, props: Props) => unknown;

/** The last step of a route or a task: validation, then the handler. */
export class HandlerStep implements Step {
  private readonly makeProps: MakeProps;

  constructor(
    readonly index: number,
    private readonly handler: (props: Props) => unknown,
    private readonly validate: Validate | undefined,
    private readonly vantage: Vantage,
  ) {
    this.makeProps = propsMakerFor(handler);
  }

  run(run: Run, sink: Sink): boolean {
    const { validate, vantage } = this;
    const handler = run.probe ? watched(this.handler, run) : this.handler;
    run.enterHandler(vantage);
    const props = this.makeProps(run, vantage);
    const validating = validate?.(run, propsAt(run, vantage));
    if (isThenable(validating)) {
      Promise.resolve(validating)
        // The time may have run out meanwhile.
        .then(() => conclude(run.outlet.isAnswered() ? undefined : handler(props), run, sink))
        .catch((error) => sink.fail(run, error));
    } else {
      conclude(handler(props), run, sink);
    }
    return false;
  }
}

function watched(handler: (props: Props) => unknown, run: Run): (props: Props) => unknown {
  return (props) => run.probe?.calling(run.track.node, () => handler(props));
}
