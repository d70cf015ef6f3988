import { Allowance } from './allowance';
import { isPlainData } from './outcome';

// zod and valibot keep every fault that they find, and try each branch of a union in full. A
// megabyte can hold millions of faults, and a kilobyte can nest unions forty deep.

const SMALL_SIZE = 1000;
const SMALL_DEPTH = 6;
// A schema may split text into a list.
const CHARACTERS_PER_VALUE = 16;

const MAX_FAULTS = 1000;
const MAX_PENDING = 20_000;
const FREE_UNION_DEPTH = 3;
const BASE_STEPS = 200_000;
const STEPS_PER_VALUE = 50;

/** Whether a check of `value` is worth metering. It looks at no more than a small value holds. */
export function isLarge(value: unknown): boolean {
  return sizeOf(value, SMALL_SIZE, SMALL_DEPTH) > SMALL_SIZE;
}

/** About how many values there are in `value`. Past either limit, it stops and gives more than `limit`. */
export function sizeOf(value: unknown, limit: number, levels: number): number {
  if (typeof value === 'string') return 1 + value.length / CHARACTERS_PER_VALUE;
  if (!isPlainData(value)) return 1;
  if (levels === 0) return limit + 1;
  let size = 1;
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    size += sizeOf(item, limit - size, levels - 1);
    if (size > limit) break;
  }
  return size;
}

/** The work that one check of a large value may still do. */
export class WorkBudget {
  /** How many unions enclose the schema that is running. */
  unionDepth = 0;
  /** For asynchronous steps that have not finished. A list starts those of all its items at once. */
  readonly pending: Allowance;
  private faults = 0;
  private steps: number;

  constructor(
    value: unknown,
    private readonly maxIssues: number,
  ) {
    this.pending = new Allowance(value, MAX_PENDING);
    this.steps = BASE_STEPS + STEPS_PER_VALUE * sizeOf(value, 10_000_000, 1000);
  }

  /** Once true, nothing more is checked, and the value must be refused whatever the result. */
  get isExhausted(): boolean {
    return this.steps < 0 || this.pending.isSpent;
  }

  /** Once true, a list or an object that has one fault is not searched for more. */
  get hasEnoughFaults(): boolean {
    return this.isExhausted || this.faults > Math.max(MAX_FAULTS, this.maxIssues * SMALL_DEPTH);
  }

  noteFault(): void {
    this.faults++;
  }

  /** Only unions within unions can multiply the work, so only their steps are counted. */
  takeStep(): boolean {
    if (this.unionDepth > FREE_UNION_DEPTH) this.steps--;
    return !this.isExhausted;
  }
}
