import { distance } from 'fastest-levenshtein';

/** The candidate that `name` is most likely a misspelling of. */
export function nearMiss(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = name.length < 4 ? 2 : 3;
  for (const candidate of candidates) {
    const gap = distance(name.toLowerCase(), candidate.toLowerCase());
    if (candidate !== name && gap < bestDistance) [best, bestDistance] = [candidate, gap];
  }
  return best;
}
