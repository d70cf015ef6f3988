import type { Cores } from '../harness/machine.js';
import { median, type Row } from '../harness/report.js';

export interface Settings {
  rounds: number;
  /** Rounds for the rows that are neither the control nor a headline. */
  fewerRounds: number;
  seconds: number;
  warmup: number;
  requests: number;
  cores: Cores;
}

export interface Scenario {
  /** The table of the docs that its rows belong to. */
  table: string;
  /** The programs that it runs. */
  needs?: string[];
  measure(settings: Settings): Promise<Row[]>;
  /** A summary for each of our servers in the scenario. */
  profile?(settings: Settings): Promise<string[]>;
}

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
