import { describeValue } from '../errors/describe-value';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { Binding } from './binding';
import { makeAsync } from './instantiate';
import { InnerOwner, type OuterOwner } from './inner-owner';
import type { PerKey } from './provider-spec';
import { Roster, type Seat } from './roster';

type Key = string | number;

/** What a pool needs of the app. */
export interface PoolHost extends OuterOwner {
  poolOf(binding: Binding): KeyedPool;
  /** Calls `work` in the app's async context, so that nothing of the first caller's is kept. */
  detached<Result>(work: () => Result): Result;
}

/** One instance of a `per` provider. It owns the transients that were made for it. */
export class Kept extends InnerOwner {
  /** In a box, since the value may be a thenable. */
  opened!: Promise<{ value: unknown }>;
  value: unknown = undefined;
  isOpen = false;
  /** Set once it has left its pool. It never rejects. */
  closed: Promise<void> | undefined = undefined;
  /** Its place among the instances that no run holds. */
  seat: Seat<Kept> | undefined = undefined;
  idleTimer: NodeJS.Timeout | undefined = undefined;
  /** The instances that were made from this one, until they are disposed. */
  readonly dependents = new Set<Kept>();
  private holders = 0;

  constructor(
    protected readonly app: PoolHost,
    readonly pool: KeyedPool,
    readonly key: Key,
    /** The instances of other `per` providers that it is made from. */
    readonly needs: Map<Binding, Kept>,
  ) {
    super();
    for (const need of needs.values()) need.dependents.add(this);
  }

  /** Whoever holds an instance holds what it is made from. */
  hold(): void {
    if (this.holders++ > 0) return;
    this.pool.endRest(this);
    for (const need of this.needs.values()) need.hold();
  }

  release(): void {
    if (--this.holders > 0) return;
    this.pool.onReleased(this);
    for (const need of this.needs.values()) need.release();
  }

  contextual(binding: Binding): unknown {
    if (binding === this.pool.binding.key) return this.key;
    const need = this.needs.get(binding);
    return need ? need.value : this.app.contextual(binding, 0);
  }

  protected knows(value: unknown): boolean {
    return [...this.needs.values()].some((need) => need.value === value) || this.app.knows(value);
  }

  protected reportDisposalError(error: unknown, binding: Binding): void {
    this.app.reportDisposalError(error, binding);
  }
}

/** The instances of one `per` provider, by key. No key ever waits for another. */
export class KeyedPool {
  private readonly byKey = new Map<Key, Kept>();
  /** Those that no run holds, the least recently used first. */
  private readonly resting = new Roster<Kept>();
  private readonly closing = new Map<Key, Promise<void>>();
  private readonly per: PerKey;
  private readonly keyedNeeds: Binding[];
  private openCount = 0;
  private isClosed = false;

  constructor(
    private readonly app: PoolHost,
    readonly binding: Binding,
  ) {
    this.per = binding.spec.per as PerKey;
    this.keyedNeeds = [...new Set(keyedNeedsOf(binding, binding.key))];
  }

  /** The instance for `key`, which may still be opening. It is held until the caller releases it. */
  acquire(key: unknown): Kept {
    if (typeof key !== 'string' && (typeof key !== 'number' || Number.isNaN(key))) {
      throw this.invalidKey(key);
    }
    const kept = this.instanceFor(key);
    kept.hold();
    return kept;
  }

  /** Disposes every instance that no run holds. Each of the others follows when it is released. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const kept of this.resting.members()) void this.evict(kept);
    await Promise.all(this.closing.values());
  }

  endRest(kept: Kept): void {
    if (kept.seat) this.resting.remove(kept.seat);
    kept.seat = undefined;
    clearTimeout(kept.idleTimer);
  }

  onReleased(kept: Kept): void {
    if (kept.closed) return;
    if (this.isClosed) return void this.evict(kept);
    kept.seat = this.resting.add(kept);
    const { idle } = this.per;
    if (idle !== undefined) {
      kept.idleTimer = this.app.detached(() =>
        setTimeout(() => void this.evict(kept), idle).unref(),
      );
    }
    this.trim();
  }

  private instanceFor(key: Key): Kept {
    const known = this.byKey.get(key);
    if (known) return known;
    // By this key, and not from the run, so that an instance is never made from another key's.
    const needs = this.keyedNeeds.map((need): [Binding, Kept] => [
      need,
      this.app.poolOf(need).instanceFor(key),
    ]);
    const kept = new Kept(this.app, this, key, new Map(needs));
    this.byKey.set(key, kept);
    kept.hold();
    kept.opened = this.app.detached(() => this.open(kept, this.closing.get(key)));
    return kept;
  }

  private async open(
    kept: Kept,
    predecessor: Promise<void> | undefined,
  ): Promise<{ value: unknown }> {
    try {
      // The key's last instance may have a lock to give up.
      await Promise.all([predecessor, ...[...kept.needs.values()].map((need) => need.opened)]);
      const made = await makeAsync(this.binding, kept);
      kept.value = made.value;
      kept.isOpen = true;
      this.openCount++;
      // Only now, so that keys which fail to open push none out.
      this.trim();
      return made;
    } catch (error) {
      void this.evict(kept);
      throw error;
    } finally {
      kept.release();
    }
  }

  private trim(): void {
    const { resting, per } = this;
    while (this.openCount > per.max && resting.oldest) void this.evict(resting.oldest);
  }

  private evict(kept: Kept): Promise<void> {
    if (kept.closed) return kept.closed;
    const { key } = kept;
    this.byKey.delete(key);
    this.endRest(kept);
    if (kept.isOpen) this.openCount--;
    // One that failed early must not let its successor overtake its predecessor.
    const earlier = [this.closing.get(key)];
    for (const dependent of kept.dependents) earlier.push(dependent.pool.evict(dependent));
    const closed: Promise<void> = this.app.detached(async () => {
      await Promise.all(earlier);
      await kept.dispose();
      for (const need of kept.needs.values()) need.dependents.delete(kept);
      if (this.closing.get(key) === closed) this.closing.delete(key);
    });
    this.closing.set(key, closed);
    return (kept.closed = closed);
  }

  private invalidKey(key: unknown): TagliatelleError {
    const { spec, scope } = this.binding;
    return new TagliatelleError({
      code: 'TAG_INVALID_RESULT',
      summary: `${spec.label} is kept per "${this.per.name}", which is ${describeValue(key)} here.`,
      fix: `Make "${this.per.name}" a string or a number, such as an id, or halt the request above.`,
      place: scope.place,
    });
  }
}

/** The `per` providers that `binding` is made from, directly or through transients. */
function keyedNeedsOf({ dependencies }: Binding, key: Binding | undefined): Binding[] {
  return dependencies.flatMap((need) => {
    if (!need || need === key) return [];
    if (need.key) return [need];
    return need.spec.lifetime === 'transient' ? keyedNeedsOf(need, key) : [];
  });
}
