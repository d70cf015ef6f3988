import { TagliatelleError } from '../errors/tagliatelle-error';
import type { Binding } from './binding';
import { isThenable } from './thenable';
import { describeToken, type Token } from './token';
import { settlesWithin } from './waiting';

interface Duty {
  binding: Binding;
  dispose: () => unknown;
}

type Methods = Partial<Record<string | symbol, unknown>>;

// In a hurry, disposers still take turns for this long in all. The last then get GRACE to finish.
const TURNS = 1000;
const GRACE = 500;

// Some test sandboxes on Node 20 lack the well-known symbols.
const ASYNC_DISPOSE: symbol = Symbol.asyncDispose ?? Symbol.for('nodejs.asyncDispose');
const DISPOSE: symbol = Symbol.dispose ?? Symbol.for('nodejs.dispose');

function disposeMethodOf(value: unknown): unknown {
  const methods = value as Methods;
  return methods[ASYNC_DISPOSE] ?? methods[DISPOSE] ?? methods.dispose;
}

/** Asked before a value is read, since one that was handed to us may throw for an unknown key. */
function mayOwn({ spec: { source } }: Binding): boolean {
  return source.kind === 'class' || source.kind === 'factory';
}

/** Watches the providers that an owner makes. */
export interface ProviderProbe {
  making<Result>(binding: Binding, work: () => Result): Result;
}

/** What made values belong to: the app, or one request. It disposes them, newest first. */
export abstract class Owner {
  declare disposed: boolean;
  declare probe: ProviderProbe | undefined;
  declare private duties: Duty[] | undefined;

  // Every request makes one, and V8 does not inline the constructor of a base class that has fields.
  constructor() {
    this.disposed = false;
    this.duties = this.probe = undefined;
  }

  /** The value of a request-scoped or ambient provider, as seen by a consumer at `depth`. */
  abstract contextual(binding: Binding, depth: number, consumer?: Binding): unknown;

  /** Whether a request-scoped provider has been made already. */
  has(_binding: Binding): boolean {
    return false;
  }

  /** Throws if it is too late to make anything. */
  requireOpen(token: Token): void {
    if (this.disposed) throw scopeDisposed(token, 'The app is closed');
  }

  /** Whether some provider already gave this very object. */
  protected abstract knows(value: unknown): boolean;

  protected abstract reportDisposalError(error: unknown, binding: Binding): void;

  /** Awaits the `step` that opens a value, and makes it known if that stalls. */
  abstract opening<T>(binding: Binding, step: string, work: PromiseLike<T>): Promise<T>;

  /** Awaits a disposer that has not finished at once. `work` never rejects. */
  protected abstract closing(binding: Binding, work: Promise<void>): Promise<void>;

  /** Called when the first thing that needs disposing is made. */
  protected onFirstDuty(): void {}

  /** Takes charge of a value that was just made. */
  adopt(binding: Binding, value: unknown, dependencies: readonly unknown[]): void {
    const dispose = this.disposerOf(binding, value, dependencies);
    if (dispose) this.addDuty(binding, dispose);
  }

  /** Whether a value that is not adopted yet has an `onInit` for us to call. */
  needsInit(binding: Binding, value: unknown, dependencies: readonly unknown[]): boolean {
    return (
      mayOwn(binding) &&
      typeof (value as Methods | undefined)?.onInit === 'function' &&
      this.owns(binding, value, dependencies)
    );
  }

  /** Disposes whatever `pending` gives, though nobody will ever use it. */
  adoptLate(binding: Binding, pending: PromiseLike<unknown>, dependencies: unknown[]): void {
    const disposer = Promise.resolve(pending).then(
      (value) => this.disposerOf(binding, value, dependencies),
      () => undefined,
    );
    this.addDuty(binding, async () => (await disposer)?.());
  }

  /** Keeps what was made so far from being disposed until `work` has settled. */
  waitFor(binding: Binding, work: PromiseLike<unknown>): void {
    const settled = Promise.allSettled([work]);
    this.addDuty(binding, () => settled);
  }

  /**
   * A value is made after its dependencies, so the reverse order puts dependents first. There is a
   * promise only if a disposer made one.
   */
  dispose(): Promise<void> | undefined {
    this.disposed = true;
    for (let duty = this.duties?.pop(); duty; duty = this.duties?.pop()) {
      const work = this.discharge(duty);
      if (work) return this.closing(duty.binding, work).then(() => this.dispose());
    }
    return undefined;
  }

  /**
   * Disposes what is left in bounded time, however many disposers hang. Each may use half of the
   * time that remains before the next begins, so the order holds for those that work.
   */
  async disposeInHaste(): Promise<void> {
    this.disposed = true;
    const deadline = performance.now() + TURNS;
    const unfinished = new Map<Promise<void>, Binding>();
    for (const duty of this.duties?.splice(0).reverse() ?? []) {
      const work = this.discharge(duty);
      if (!work) continue;
      unfinished.set(work, duty.binding);
      void work.then(() => unfinished.delete(work));
      const turn = (deadline - performance.now()) / 2;
      if (turn >= 1) await settlesWithin(turn, work);
    }
    if (unfinished.size > 0) await settlesWithin(GRACE, Promise.all(unfinished.keys()));
    for (const binding of unfinished.values()) this.reportUnfinished(binding);
  }

  protected reportUnfinished(binding: Binding): void {
    this.reportDisposalError(new Error('It did not finish in time, and was passed over.'), binding);
  }

  protected addDuty(binding: Binding, dispose: () => unknown): void {
    if (this.disposed) return void this.discharge({ binding, dispose });
    if (this.duties) return void this.duties.push({ binding, dispose });
    this.duties = [{ binding, dispose }];
    this.onFirstDuty();
  }

  /** There is a promise only if the disposer made one. */
  private discharge({ binding, dispose }: Duty): Promise<void> | undefined {
    const report = (error: unknown): void => this.reportDisposalError(error, binding);
    try {
      const result = dispose();
      if (isThenable(result)) return Promise.resolve(result).then(() => undefined, report);
    } catch (error) {
      report(error);
    }
    return undefined;
  }

  private disposerOf(
    binding: Binding,
    value: unknown,
    dependencies: readonly unknown[],
  ): (() => unknown) | undefined {
    const { dispose } = binding.spec;
    if (dispose) return () => dispose(value as never);
    if (value === undefined || value === null || !mayOwn(binding)) return undefined;
    const method = disposeMethodOf(value);
    if (typeof method !== 'function' || !this.owns(binding, value, dependencies)) return undefined;
    return () => method.call(value) as unknown;
  }

  private owns(binding: Binding, value: unknown, dependencies: readonly unknown[]): boolean {
    if (binding.spec.source.kind === 'class') return true;
    const given = binding.takesList ? dependencies.flat() : dependencies;
    return !given.includes(value) && !this.knows(value);
  }
}

export function scopeDisposed(token: Token, reason: string): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_SCOPE_DISPOSED',
    summary: `${reason}, so ${describeToken(token)} cannot be resolved from its disposed scope.`,
    fix: 'Await the work before returning, or give it a singleton to work with.',
  });
}
