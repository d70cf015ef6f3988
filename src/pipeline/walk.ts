import type { Run, Sink, Step } from './run';

/** Runs the steps from `start`. It makes no promise unless one of them does. */
export function walk(run: Run, start: number, sink: Sink): void {
  const { steps } = run.track;
  for (let index = start; ; index++) {
    if (run.outlet.isAnswered()) return sink.sent(run);
    run.cursor = index;
    if (run.diverts(index, sink)) return;
    try {
      if (!(steps[index] as Step).run(run, sink)) return;
    } catch (error) {
      return sink.fail(run, error);
    }
  }
}

/** Walks on after `pending`, unless it gives false. */
export function walkAfter(
  pending: PromiseLike<boolean | void>,
  run: Run,
  next: number,
  sink: Sink,
): false {
  pending.then(
    (goOn) => goOn !== false && walk(run, next, sink),
    (error) => sink.fail(run, error),
  );
  return false;
}
