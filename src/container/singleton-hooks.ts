import { faultsOf, TagliatelleError } from '../errors/tagliatelle-error';
import type { AppContainer } from './app-container';
import type { Binding } from './binding';

/** Calls the singletons' `onReady` and `onStop` props. */
export class SingletonHooks {
  /** Those whose turn to get ready has passed, and which therefore may have something to stop. */
  private readonly running: Binding[] = [];

  constructor(private readonly app: AppContainer) {}

  /** One after another, dependencies first. Rejects on the first failure. */
  async ready(isCalledOff: () => boolean): Promise<void> {
    for (const binding of this.app.singletons) {
      const { onReady, label } = binding.spec;
      if (isCalledOff()) return;
      try {
        const work = onReady?.(binding.instance as never);
        if (work) await this.app.opening(binding, 'onReady', Promise.resolve(work));
      } catch (error) {
        throw new TagliatelleError(
          faultsOf(error, {
            code: 'TAG_PROVIDER_FAILED',
            summary: `The onReady of ${label} failed.`,
            fix: 'Mend the cause above.',
            place: binding.scope.place,
          }),
        );
      }
      this.running.push(binding);
    }
  }

  /** Dependents first. One that fails is logged, and the rest still run. */
  async stop(): Promise<void> {
    for (const binding of this.running.splice(0).reverse()) {
      const { onStop, label } = binding.spec;
      // Past shutdown's time limit, it would stop what has been disposed.
      if (!onStop || this.app.disposed) continue;
      try {
        await onStop(binding.instance as never);
      } catch (error) {
        this.app.reportError(error, binding, `The onStop of ${label} failed`);
      }
    }
  }
}
