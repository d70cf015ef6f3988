import type { Span } from '../child/protocol.js';
import type { Cores } from '../harness/machine.js';
import { median, type Row } from '../harness/report.js';

export interface Settings {
  rounds: number;
  seconds: number;
  warmup: number;
  requests: number;
  cores: Cores;
}

export interface Scenario {
  needsWrk?: boolean;
  /** How it is measured, for the notes beneath the table. */
  method(settings: Settings): string;
  measure(settings: Settings): Promise<Row[]>;
  /** A summary for each of our servers in the scenario. */
  profile(settings: Settings): Promise<string[]>;
}

export const milliseconds = ({ from, to }: Span): number => (to - from) / 1000;

/** Measures two sides in turn, swapping their order each round so that neither always goes first. */
export async function alternate<T>(
  rounds: number,
  ours: () => Promise<T>,
  theirs: () => Promise<T>,
): Promise<[ours: T, theirs: T][]> {
  const pairs: [T, T][] = [];
  // This round is dropped: it fills the file cache.
  await ours();
  await theirs();
  for (let round = 0; round < rounds; round++) {
    const early = round % 2 === 0 ? undefined : await theirs();
    pairs.push([await ours(), early ?? (await theirs())]);
  }
  return pairs;
}

/** Our time over theirs in each round, where `timeOf` picks the milliseconds to compare. */
export function timeRatio<T>(
  pairs: [ours: T, theirs: T][],
  timeOf: (result: T) => number,
): Pick<Row, 'samples' | 'detail'> {
  const medians = [0, 1].map((side) => median(pairs.map((pair) => timeOf(pair[side]!))).toFixed(1));
  return {
    samples: pairs.map(([ours, theirs]) => timeOf(ours) / timeOf(theirs)),
    detail: `${medians.join(' and ')} ms`,
  };
}
