import type { Binding } from './binding';
import { Owner } from './owner';
import { stillWaiting, watch } from './waiting';

// Past this, a disposer would keep a pooled connection or a lock from the requests that follow.
const DISPOSER_TIMEOUT = 10_000;

/** The app, as the owners within it see it. */
export interface OuterOwner extends Pick<Owner, 'disposed' | 'contextual'> {
  readonly waiting: Map<Owner, Binding>;
  knows(value: unknown): boolean;
  warn(binding: Binding, message: string): void;
  reportDisposalError(error: unknown, binding: Binding): void;
}

/** An owner that comes and goes while the app runs: a run, or an instance of a `per` provider. */
export abstract class InnerOwner extends Owner {
  protected abstract readonly app: OuterOwner;

  // V8 looks a missing constructor up anew for each instance, and every request makes one.
  constructor() {
    super();
  }

  opening<T>(binding: Binding, step: string, work: PromiseLike<T>): Promise<T> {
    return watch(work, () => {
      if (this.app.disposed) return;
      this.app.warn(
        binding,
        stillWaiting(`The ${step} of ${binding.spec.label}`, 'A request or task'),
      );
    });
  }

  protected closing(binding: Binding, work: Promise<void>): Promise<void> {
    const { waiting } = this.app;
    waiting.set(this, binding);
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        // Otherwise the app has closed, and has taken the rest over.
        if (waiting.delete(this)) this.reportUnfinished(binding);
        resolve(this.disposeInHaste());
      }, DISPOSER_TIMEOUT);
      void work.then(() => {
        clearTimeout(timer);
        waiting.delete(this);
        resolve();
      });
    });
  }
}
