import { now, profile } from '../harness/profile.js';
import { median, whole, type Row, type Target } from '../harness/report.js';
import type { Script } from '../harness/subject.js';
import type { Effort, Load, Side } from './loads.js';
import type { Scenario, Settings } from './scenario.js';

export interface Comparison {
  measure: string;
  server: Script;
  baseline: Script;
  target?: Target;
}

const rateOf = ({ count, cpu }: Effort) => count / cpu;

/** One round, in fresh processes: how V8 happened to compile a server moves it by several percent. */
async function race(load: Load, scripts: Script[], stages: number[], { cores }: Settings) {
  await using first = await load.open(scripts[0]!, cores);
  await using second = await load.open(scripts[1]!, cores);
  const sides: Side[] = [first, second];
  await Promise.all(sides.map((side) => side.ready()));
  await load.check?.(sides);
  const efforts = [];
  for (const seconds of stages)
    efforts.push(await Promise.all(sides.map((side) => side.run(seconds))));
  await load.check?.(sides);
  return efforts;
}

async function compare(load: Load, comparison: Comparison, settings: Settings): Promise<Row> {
  const { measure, server, baseline, target } = comparison;
  const { rounds, seconds, warmup } = settings;
  // Warm-up is in two loads, because the first closed connections make V8 compile much again.
  const stages = [Math.ceil(warmup / 2), Math.floor(warmup / 2), seconds].filter(Boolean);
  const results: Effort[][] = [];
  for (let round = 0; round < rounds; round++) {
    // Neither side is always the first to start.
    const ordered = <T>(pair: T[]) => (round % 2 === 0 ? pair : pair.toReversed());
    const efforts = await race(load, ordered([server, baseline]), stages, settings);
    results.push(ordered(efforts.at(-1)!));
  }
  const medians = [0, 1].map((side) => whole(median(results.map((pair) => rateOf(pair[side]!)))));
  const share = median(results.map(([ours, theirs]) => (ours!.cpu + theirs!.cpu) / seconds));
  const doubt = share < 0.85 ? `; unreliable: they had ${whole(share * 100)}% of a core` : '';
  const samples = results.map(([ours, theirs]) => rateOf(ours!) / rateOf(theirs!));
  return { measure, target, samples, detail: medians.join(' and ') + doubt };
}

function profileScript(load: Load, script: Script, settings: Settings): Promise<string> {
  const { cores, rounds, seconds, warmup } = settings;
  return profile(script, async (nodeFlags) => {
    await using side = await load.open(script, cores, nodeFlags);
    await side.ready();
    await side.run(warmup);
    const from = now();
    await side.run(rounds * seconds);
    return { from, to: now() };
  });
}

/** A scenario whose every row is one script's work per CPU-second over another's. */
export function throughput(table: string, load: Load, comparisons: Comparison[]): Scenario {
  return {
    table,
    needs: load.needs,
    async measure(settings) {
      const rounds = table === 'workload' ? settings.rounds : settings.fewerRounds;
      const rows = [];
      for (const each of comparisons) rows.push(await compare(load, each, { ...settings, rounds }));
      return rows;
    },

    async profile(settings) {
      const summaries = [];
      for (const script of new Set(comparisons.map(({ server }) => server))) {
        if (!script.module.startsWith('tagliatelle/')) continue;
        summaries.push(await profileScript(load, script, settings));
      }
      return summaries;
    },
  };
}

/** Shows how long a pair takes to warm up: its rates in each stretch of one long round. */
export function settling(load: Load, scripts: Script[]): Scenario {
  const stages = Array.from({ length: 8 }, () => 2);
  return {
    table: 'settling',
    needs: load.needs,
    measure: async (settings) =>
      (await race(load, scripts, stages, settings)).map((pair, index) => ({
        measure: `Seconds ${2 * index} to ${2 * index + 2}`,
        samples: [rateOf(pair[0]!) / rateOf(pair[1]!)],
        detail: pair.map(rateOf).map(whole).join(' and '),
      })),
  };
}
