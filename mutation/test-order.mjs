// Picks the tests for a mutant, the likeliest to kill it first. Leaving one out can only lower the score.
import fs from 'node:fs';
import path from 'node:path';

// Nearly every test passes through some lines, so a survivor there costs a whole suite.
const BUDGET_MS = Number(process.env.MUTATE_BUDGET_MS ?? Infinity);
// Stryker numbers mutants in the order of the source, so these are the code around one.
const NEIGHBOURS = 40;

const KILLERS = path.join(import.meta.dirname, 'output', 'killers.jsonl');

/** What a mutant is known by from run to run, when its number and its line may have changed. */
function keyOf({ fileName, location: { start, end }, replacement }) {
  const line = fs.readFileSync(fileName, 'utf8').split('\n')[start.line];
  return [path.basename(fileName), line, start.column, end.column, replacement].join('|');
}

function earlierKillers() {
  const lines = fs.existsSync(KILLERS) ? fs.readFileSync(KILLERS, 'utf8').split('\n') : [];
  const killers = new Map();
  for (const [key, id] of lines.filter(Boolean).map((line) => JSON.parse(line))) {
    killers.set(key, [id, ...(killers.get(key) ?? [])]);
  }
  return killers;
}

export class TestOrder {
  #tests;
  #coverage;
  #killers = earlierKillers();
  #kills = [];

  constructor({ tests, coverage }) {
    this.#tests = tests.toSorted((a, b) => a.timeSpentMs - b.timeSpentMs);
    this.#coverage = coverage;
  }

  /** `covering` is absent for a mutant in code that runs as its module loads. */
  *testsFor(mutant, covering) {
    const ids = covering && new Set(covering);
    const tests = this.#tests.filter(({ id }) => ids?.has(id) ?? true);
    const killers = (this.#killers.get(keyOf(mutant)) ?? []).flatMap(
      (killer) => tests.find(({ id }) => id === killer) ?? [],
    );
    yield* new Set(killers);

    const proven = this.#kills.slice(-NEIGHBOURS / 2).filter((test) => tests.includes(test));
    let time = 0;
    for (const test of new Set([...proven.reverse(), ...this.#varied(tests, mutant)])) {
      if (killers.includes(test) || (time > 0 && time + test.timeSpentMs > BUDGET_MS)) continue;
      yield test;
      time += test.timeSpentMs;
    }
  }

  /** How often `test` passes the place of a mutant. */
  hits(test, mutantId) {
    return this.#coverage[test.id]?.[mutantId] ?? 0;
  }

  noteKill(mutant, test) {
    this.#kills.push(test);
    const key = keyOf(mutant);
    if (this.#killers.get(key)?.[0] === test.id) return;
    fs.appendFileSync(KILLERS, `${JSON.stringify([key, test.id])}\n`);
  }

  /**
   * The tests of the mutant's own folder come first. Among them, each way through the code around
   * it has one test before any has a second, and the rarest ways lead.
   */
  #varied(tests, mutant) {
    const id = Number(mutant.id);
    const [, folder] = /.*src.(\w+)/.exec(mutant.fileName);
    const distance = ({ test }) => (test.file.startsWith(`test/${folder}/`) ? 0 : 1);
    const around = Array.from({ length: 2 * NEIGHBOURS }, (_, index) => id - NEIGHBOURS + index);
    const counts = new Map();
    const ranked = tests.map((test) => {
      const way = around.map((other) => Math.min(this.hits(test, other), 1)).join('');
      counts.set(way, (counts.get(way) ?? 0) + 1);
      return { test, way, turn: counts.get(way) };
    });
    ranked.sort(
      (a, b) =>
        distance(a) - distance(b) || a.turn - b.turn || counts.get(a.way) - counts.get(b.way),
    );
    return ranked.map(({ test }) => test);
  }
}
