import { TagliatelleError } from '../errors/tagliatelle-error';
import type { AppContainer } from './app-container';
import type { Binding } from './binding';
import { InnerOwner } from './inner-owner';
import { make, makeAsync, notMadeYet, obtain } from './instantiate';
import type { Kept } from './keyed-pool';
import { scopeDisposed } from './owner';
import type { Token } from './token';
import { isMadeOnDemand, type Vantage } from './vantage';

/** A prop that a layer added. */
export interface Addition {
  readonly name: string;
  readonly value: unknown;
  readonly depth: number;
  readonly previous: Addition | undefined;
}

interface Instance {
  binding: Binding | undefined;
  readonly value: unknown;
  /** Then `value` is what was thrown, which every later use gets too. */
  readonly failed: boolean;
  readonly previous: Instance | undefined;
}

/**
 * What one request has made and been given. A request holds a handful of each, so short linked
 * lists beat maps.
 */
export abstract class RequestScope extends InnerOwner {
  declare additions: Addition | undefined;
  declare private instances: Instance | undefined;

  protected abstract override readonly app: AppContainer;

  // In place of fields, for the same reason as in Owner.
  constructor() {
    super();
    this.additions = this.instances = undefined;
  }

  /** A value that the run itself supplies, such as `log`. */
  protected abstract ambient(binding: Binding, consumer: Binding | undefined): unknown;

  /** Whether the handler has settled and the response has ended. */
  abstract isOver(): boolean;

  add(name: string, value: unknown, depth: number): void {
    this.additions = { name, value, depth, previous: this.additions };
  }

  /** The nearest addition of `name` by a layer above `depth`. */
  addition(name: string, depth: number): Addition | undefined {
    let at = this.additions;
    while (at !== undefined && (at.name !== name || at.depth >= depth)) at = at.previous;
    return at;
  }

  /** The value of `binding`, which `vantage` found for `token`. */
  resolve(token: Token, binding: Binding, vantage: Vantage): unknown {
    if (binding.spec.lifetime === 'singleton') return binding.instance;
    if (!isMadeOnDemand(binding)) return this.contextual(binding, vantage.depth);
    this.requireOpen(token);
    return vantage.resolveFor(this, token);
  }

  override requireOpen(token: Token): void {
    if (this.disposed || this.isOver()) throw scopeDisposed(token, 'The request is over');
  }

  contextual(binding: Binding, depth: number, consumer?: Binding): unknown {
    const { source } = binding.spec;
    if (source.kind === 'input') return this.input(binding, source.name, depth);
    if (source.kind === 'ambient') return this.ambient(binding, consumer);

    const instance = this.instanceOf(binding);
    if (instance?.failed) throw instance.value;
    if (instance) return instance.value;
    if (binding.key) throw notMadeYet(binding);
    try {
      return this.remember(binding, make(binding, this), false);
    } catch (error) {
      throw this.remember(binding, error, true);
    }
  }

  /** Makes a request-scoped provider that has to be awaited. A `per` instance that is open needs no wait. */
  prepare(binding: Binding): Promise<unknown> | undefined {
    const remember = ({ value }: { value: unknown }): void =>
      void this.remember(binding, value, false);
    if (!binding.key) return makeAsync(binding, this).then(remember);
    const kept = this.borrow(binding, binding.key);
    if (kept.isOpen) return void remember(kept);
    return (this.probe?.making(binding, () => kept.opened) ?? kept.opened).then(remember);
  }

  override has(binding: Binding): boolean {
    return this.instanceOf(binding) !== undefined;
  }

  /**
   * Forgets what was added at `depth` or made beneath it, so that a second attempt does not get
   * services that hold the first one's transaction. They are still disposed at the end.
   */
  rewind(depth: number): void {
    while (this.additions && this.additions.depth >= depth)
      this.additions = this.additions.previous;
    for (let at = this.instances; at; at = at.previous) {
      if (at.binding && at.binding.depth > depth) at.binding = undefined;
    }
  }

  protected knows(value: unknown): boolean {
    for (let at = this.instances; at; at = at.previous) if (at.value === value) return true;
    for (let at = this.additions; at; at = at.previous) if (at.value === value) return true;
    return this.app.knows(value);
  }

  /** Holds a `per` provider's instance until all that was made after it is disposed. */
  private borrow(binding: Binding, key: Binding): Kept {
    const kept = this.app.poolOf(binding).acquire(obtain(key, this, binding));
    this.addDuty(binding, () => kept.release());
    return kept;
  }

  private instanceOf(binding: Binding): Instance | undefined {
    let instance = this.instances;
    while (instance !== undefined && instance.binding !== binding) instance = instance.previous;
    return instance;
  }

  private remember(binding: Binding, value: unknown, failed: boolean): unknown {
    this.instances = { binding, value, failed, previous: this.instances };
    return value;
  }

  private input({ scope }: Binding, name: string, depth: number): unknown {
    // The copy of a provider that `rebinds` made stands above the layer whose value it takes.
    const addition = this.addition(name, Math.max(depth, scope.depth + 1));
    if (addition) return addition.value;
    throw new TagliatelleError({
      code: 'TAG_NOT_PROVIDED',
      summary: `"${name}" was needed before ${scope.place.label} had added it.`,
      fix: 'Use it only from code that runs beneath that layer.',
      place: scope.place,
    });
  }
}
