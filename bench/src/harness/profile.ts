import { readFileSync, rmSync } from 'node:fs';
import type { Profiler, Runtime } from 'node:inspector';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CHECKOUT } from './machine.js';
import { markdownTable } from './report.js';
import { nameOf as nameOfScript, type Script } from './subject.js';

const FOLDER = join(CHECKOUT, 'bench', 'profiles');
const TOP = 30;
// A profile is written at exit, which a signal's default action skips.
const EXIT_ON_SIGNAL = 'data:text/javascript,process.on("SIGTERM",()=>process.exit())';

export interface Span {
  from: number;
  to: number;
}

/** Microseconds on the monotonic clock, which processes and CPU profiles share. */
export const now = (): number => Number(process.hrtime.bigint() / 1000n);

function fileOf({ url }: Runtime.CallFrame): string {
  return url.startsWith('file:') ? relative(CHECKOUT, fileURLToPath(url)) : url;
}

function ownerOf(file: string): string {
  const dependency = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1];
  if (dependency) return dependency;
  return file.startsWith('bench/') ? 'the application' : 'Node and V8';
}

/** Microseconds of self time within the span, summed by `keyOf`, most first. */
function selfTimes(
  { nodes, samples = [], timeDeltas = [], startTime }: Profiler.Profile,
  span: Span,
  keyOf: (frame: Runtime.CallFrame) => string,
): [string, number][] {
  const frames = new Map(nodes.map((node) => [node.id, node.callFrame]));
  const totals = new Map<string, number>();
  let time = startTime;
  samples.forEach((id, index) => {
    const delta = timeDeltas[index]!;
    const frame = frames.get(id)!;
    time += delta;
    if (time < span.from || time > span.to || frame.functionName === '(idle)') return;
    const key = keyOf(frame);
    totals.set(key, (totals.get(key) ?? 0) + delta);
  });
  return [...totals].sort((a, b) => b[1] - a[1]);
}

function shareTable(title: string, times: [string, number][], most: number): string {
  const total = times.reduce((sum, [, time]) => sum + time, 0);
  const rows = times
    .slice(0, most)
    .map(([key, time]) => [`${((100 * time) / total).toFixed(1)}%`, (time / 1000).toFixed(1), key]);
  return markdownTable(['Self time', 'ms', title], rows);
}

function nameOf(frame: Runtime.CallFrame): string {
  const place = frame.url ? ` ${fileOf(frame)}:${frame.lineNumber + 1}` : '';
  return `${frame.functionName || '(anonymous)'}${place}`;
}

/** `work` runs a script with the given flags and ends it. This summarises the span that it returns. */
export async function profile(
  script: Script,
  work: (nodeFlags: string[]) => Promise<Span>,
): Promise<string> {
  const name = nameOfScript(script).replace('tagliatelle/', '');
  const file = join(FOLDER, `${name}.cpuprofile`);
  const flags = [
    `--import=${EXIT_ON_SIGNAL}`,
    '--cpu-prof',
    '--cpu-prof-interval=250',
    `--cpu-prof-dir=${FOLDER}`,
    `--cpu-prof-name=${name}.cpuprofile`,
  ];
  rmSync(file, { force: true });
  const span = await work(flags);
  const data = JSON.parse(readFileSync(file, 'utf8')) as Profiler.Profile;
  const functions = selfTimes(data, span, nameOf);
  if (functions.length === 0) throw new Error(`${file} has no samples from the measured span.`);
  const owners = selfTimes(data, span, (frame) => ownerOf(fileOf(frame)));
  return [
    `## ${name}`,
    `Any warm-up is left out here. The whole profile is ${relative(CHECKOUT, file)}.`,
    shareTable('Function', functions, TOP),
    shareTable('Package', owners, 8),
  ].join('\n\n');
}
