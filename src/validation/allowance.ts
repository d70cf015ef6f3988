import type { Outcome } from './outcome';

// The default `bodyLimit`.
const MEGABYTE = 2 ** 20;

/** Counts things that take kilobytes to hold, and that three bytes of `input` can ask for. */
export class Allowance {
  count = 0;
  private limit: number | undefined = undefined;
  /** Once true, it stays true, and the input must be refused. */
  isSpent = false;

  constructor(
    private readonly input: unknown,
    private readonly perMegabyte: number,
  ) {}

  take(): void {
    this.count++;
    this.foresee(0);
  }

  /** Spends it at once, if taking `more` would. */
  foresee(more: number): void {
    if (this.count + more <= this.perMegabyte) return;
    this.limit ??= this.perMegabyte * Math.ceil(lengthOf(this.input) / MEGABYTE);
    this.isSpent ||= this.count + more > this.limit;
  }

  giveBack(): void {
    this.count--;
  }

  /** For the client whose input has spent it. */
  refusal(what: string): Outcome {
    return {
      issues: [
        { path: '', message: `${what}: the limit is ${this.perMegabyte} for each megabyte` },
      ],
    };
  }
}

function lengthOf(value: unknown): number {
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? 0 : item))
    .length;
}
