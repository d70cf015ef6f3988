import { describeMachine, findCores, hasWrk } from './harness/machine.js';
import { resultTable, type Row } from './harness/report.js';
import { scenarios } from './scenarios/catalog.js';
import type { Scenario, Settings } from './scenarios/scenario.js';

interface Options extends Omit<Settings, 'cores'> {
  scenarios: string[];
  profile: boolean;
}

const UNPINNED =
  'Warning: nothing is pinned, which needs taskset (util-linux) and two cores. The servers do not ' +
  'share one core, so the throughput ratios are noisier, and not comparable with pinned ones.';

function select({ scenarios: names, profile }: Options): [string, Scenario][] {
  const all = Object.entries(scenarios);
  const loaded = names.some((name) => scenarios[name]?.needsWrk);
  if (loaded && !hasWrk()) {
    const others = all.filter(([, { needsWrk }]) => !needsWrk).map(([name]) => name);
    throw new Error(
      'wrk is not on the PATH, and throughput cannot be measured without it. Install it ' +
        `(apt install wrk, brew install wrk), or run: npm run bench -- ${others.join(' ')}`,
    );
  }
  return all.filter(([name]) => names.includes(name) || (name === 'control' && loaded && !profile));
}

// A scenario that fails must not cost the figures of the others.
async function attempt<T>(name: string, work: () => Promise<T[]>): Promise<T[] | undefined> {
  console.error(`Running ${name}`);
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
    const summaries = await attempt(name, () => scenario.profile(settings));
    if (summaries?.length === 0) console.error(`${name} has no server of ours to profile.`);
    for (const summary of summaries ?? []) console.log(`\n${summary}\n`);
  }
}

async function printResults(selected: [string, Scenario][], settings: Settings): Promise<void> {
  const rows: Row[] = [];
  for (const [name, scenario] of selected) {
    const failure = { measure: name, samples: [], detail: 'Failed, as logged above' };
    rows.push(...((await attempt(name, () => scenario.measure(settings))) ?? [failure]));
  }
  const { server, load } = settings.cores;
  const notes = [
    'Measured is the median of the rounds, and the spread is their lowest and highest.',
    ...new Set(selected.map(([, scenario]) => scenario.method(settings))),
    server === undefined
      ? UNPINNED
      : `Servers under load are pinned to core ${server}, and wrk to core ${load}.`,
    ...describeMachine(),
  ];
  console.log(`\n${resultTable(rows)}\n\n${notes.map((note) => `- ${note}`).join('\n')}`);
}

/** Runs the chosen scenarios. A missed target is a result; only a failure sets the exit code. */
export async function main(options: Options): Promise<void> {
  const selected = select(options);
  const settings = { ...options, cores: findCores() };
  if (settings.cores.server === undefined) console.error(UNPINNED);
  await (options.profile ? printProfiles : printResults)(selected, settings);
}
