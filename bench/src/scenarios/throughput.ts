import { now, type ServerId } from '../child/protocol.js';
import { checkAnswers, checkPackages } from '../harness/fairness.js';
import { profile } from '../harness/profile.js';
import { median, whole, type Row, type Target } from '../harness/report.js';
import { Subject } from '../harness/subject.js';
import { CONNECTIONS, runWrk } from '../harness/wrk.js';
import type { Call } from '../work/calls.js';
import type { Scenario, Settings } from './scenario.js';

export interface Comparison {
  measure: string;
  server: ServerId;
  baseline: ServerId;
  target?: Target;
}

interface Effort {
  cpu: number;
  /** Requests per CPU-second. */
  rate: number;
}

const nameOf = ({ module, variant }: ServerId) => (variant ? `${module}-${variant}` : module);

async function serve(subject: Subject, server: ServerId) {
  const { port } = await subject.ask('serve', server);
  return { subject, port, module: server.module, name: nameOf(server) };
}

/** One round, in fresh processes: how V8 happened to compile a server moves it by several percent. */
async function race(call: Call, servers: ServerId[], settings: Settings): Promise<Effort[]> {
  const { cores, seconds, warmup } = settings;
  await using first = new Subject({ core: cores.server });
  await using second = new Subject({ core: cores.server });
  const sides = [await serve(first, servers[0]!), await serve(second, servers[1]!)];
  await checkAnswers(sides, call);
  for (const { subject, module } of sides) await checkPackages(subject, module);

  const loadBoth = (duration: number) =>
    Promise.all(
      sides.map(async ({ subject, port }) => {
        const before = await subject.ask('cpuSeconds');
        const requests = await runWrk(port, call, duration, cores.load);
        const cpu = (await subject.ask('cpuSeconds')) - before;
        return { cpu, rate: requests / cpu };
      }),
    );
  // In two loads, because the first closed connections make V8 compile much of the path again.
  await loadBoth(Math.ceil(warmup / 2));
  await loadBoth(Math.ceil(warmup / 2));
  return await loadBoth(seconds);
}

async function compare(call: Call, comparison: Comparison, settings: Settings): Promise<Row> {
  const { measure, server, baseline, target } = comparison;
  const { rounds, seconds } = settings;
  const results = [];
  for (let round = 0; round < rounds; round++) {
    // Neither side is always the first to start.
    if (round % 2 === 0) results.push(await race(call, [server, baseline], settings));
    else results.push((await race(call, [baseline, server], settings)).reverse());
  }

  const rates = results.map(([ours, theirs]) => [ours!.rate, theirs!.rate] as const);
  const medians = [0, 1].map((side) => whole(median(rates.map((pair) => pair[side]!))));
  const share = median(results.map(([ours, theirs]) => (ours!.cpu + theirs!.cpu) / seconds));
  const doubt = share < 0.85 ? `; unreliable: they had ${whole(share * 100)}% of a core` : '';
  return {
    measure,
    target,
    samples: rates.map(([ours, theirs]) => ours / theirs),
    detail: `${medians.join(' and ')} requests per CPU-second${doubt}`,
  };
}

function profileServer(call: Call, server: ServerId, settings: Settings): Promise<string> {
  const { cores, rounds, seconds, warmup } = settings;
  const name = nameOf(server).replace('tagliatelle/', '');
  return profile(name, { core: cores.server }, async (subject) => {
    const side = await serve(subject, server);
    await checkAnswers([side], call);
    await runWrk(side.port, call, warmup, cores.load);
    const from = now();
    await runWrk(side.port, call, rounds * seconds, cores.load);
    return { from, to: now() };
  });
}

/** A scenario whose every row is one server's requests per CPU-second over another's. */
export function throughput(call: Call, comparisons: Comparison[]): Scenario {
  return {
    needsWrk: true,
    method: ({ rounds, seconds, warmup }) =>
      "Throughput: the first server's requests per CPU-second over the second's. wrk loads both " +
      `at once on loopback, with ${CONNECTIONS} connections each. Each of ${rounds} rounds has ` +
      `fresh processes, ${warmup} s of warm-up and ${seconds} s of measuring. Their headers are ` +
      'compared first, and every body is checked.',

    async measure(settings) {
      const rows = [];
      for (const comparison of comparisons) rows.push(await compare(call, comparison, settings));
      return rows;
    },

    async profile(settings) {
      const summaries = [];
      for (const server of new Set(comparisons.map(({ server }) => server))) {
        if (!server.module.startsWith('tagliatelle/')) continue;
        summaries.push(await profileServer(call, server, settings));
      }
      return summaries;
    },
  };
}
