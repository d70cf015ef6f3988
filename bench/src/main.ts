import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writePage } from './harness/page.js';
import { CHECKOUT, describeMachine, findCores, isInstalled } from './harness/machine.js';
import { resultTable, type Row } from './harness/report.js';
import { scenarios } from './scenarios/catalog.js';
import type { Scenario, Settings } from './scenarios/scenario.js';
import { STARTS_PER_ROUND } from './scenarios/startup.js';

interface Options extends Omit<Settings, 'cores'> {
  scenarios: string[];
  profile: boolean;
  write: boolean;
  against?: string;
}

const UNPINNED =
  'Warning: nothing is pinned, which needs taskset (util-linux) and two cores. The servers do not ' +
  'share one core, so the throughput ratios are noisier, and not comparable with pinned ones.';

const RESULTS = join(CHECKOUT, 'bench/results.md');

/** Fails, before anything is measured, if the machine lacks what a scenario needs. */
function select({ scenarios: names }: Options): [string, Scenario][] {
  const selected = names
    .filter((name) => name !== 'types')
    .map((name): [string, Scenario] => [name, scenarios[name]!]);
  for (const [name, { needs }] of selected) {
    if (needs && !existsSync('/proc/self/stat')) {
      throw new Error(
        `"${name}" reads CPU time from /proc, which this system lacks. Run it on Linux, or choose startup, testing, heap or types.`,
      );
    }
    const missing = needs?.find((program) => !isInstalled(program));
    if (missing)
      throw new Error(
        `"${name}" needs ${missing} on the PATH. Install it, or name other scenarios.`,
      );
  }
  return selected;
}

// A scenario that fails must not cost the figures of the others.
async function attempt<T>(name: string, work: () => Promise<T[]>): Promise<T[] | undefined> {
  console.error(`Running ${name}, at ${Math.round(process.uptime())} s`);
  try {
    return await work();
  } catch (error) {
    console.error(`${name} failed: ${(error as Error).message}`);
    process.exitCode = 1;
    return undefined;
  }
}

async function printProfiles(selected: [string, Scenario][], settings: Settings): Promise<void> {
  for (const [name, scenario] of selected) {
    const summaries = await attempt(name, async () => scenario.profile?.(settings) ?? []);
    if (summaries?.length === 0) console.error(`${name} has no server of ours to profile.`);
    for (const summary of summaries ?? []) console.log(`\n${summary}\n`);
  }
}

function describeRun({ rounds, fewerRounds, warmup, seconds, cores }: Settings, against?: string) {
  const notes = [
    ...describeMachine(),
    `Rounds: ${rounds} for the workload's table, ${rounds * STARTS_PER_ROUND} for start-up, and ${fewerRounds} for the features and the types. A round of load has ${warmup} s of warm-up and ${seconds} s of measuring.`,
    ...(against ? [`The other commit is ${against}.`] : []),
    ...(cores.server === undefined ? [UNPINNED] : []),
  ];
  return notes.map((note) => `- ${note}`).join('\n');
}

async function printResults(
  selected: [string, Scenario][],
  settings: Settings & Options,
  measureTypes: MeasureTypes,
): Promise<void> {
  const sections = new Map([['machine', describeRun(settings, settings.against)]]);
  const report = () => [...sections].map(([name, text]) => `## ${name}\n\n${text}\n`).join('\n');
  const keep = async (name: string, text: string) => {
    sections.set(name, text);
    writeFileSync(RESULTS, report());
    if (settings.write) await writePage(new Map([...sections].filter(([key]) => key !== 'extras')));
  };
  const tables: Record<string, Row[]> = {};
  for (const [name, scenario] of selected) {
    const failure = { measure: name, samples: [], detail: 'Failed' };
    const rows = (await attempt(name, () => scenario.measure(settings))) ?? [failure];
    console.error(resultTable(rows));
    (tables[scenario.table] ??= []).push(...rows);
    await keep(scenario.table, resultTable(tables[scenario.table]!));
  }
  if (settings.scenarios.includes('types')) {
    const lines = await attempt('types', async () => measureTypes(settings.fewerRounds));
    await keep('types', lines?.join('\n') ?? 'Failed.');
  }
  console.log(report());
}

type MeasureTypes = (rounds: number) => string[];

/** Runs the chosen scenarios. A missed target is a result; only a failure sets the exit code. */
export async function main(options: Options, measureTypes: MeasureTypes): Promise<void> {
  const selected = select(options);
  const settings = { ...options, cores: findCores() };
  if (settings.cores.server === undefined) console.error(UNPINNED);
  if (options.profile) await printProfiles(selected, settings);
  else await printResults(selected, settings, measureTypes);
}
