import { readFileSync, rmSync } from 'node:fs';
import type { Profiler, Runtime } from 'node:inspector';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Span } from '../child/protocol.js';
import { CHECKOUT } from './machine.js';
import { markdownTable } from './report.js';
import { Subject, type SubjectOptions } from './subject.js';

const FOLDER = join(CHECKOUT, 'bench', 'profiles');
const TOP = 30;

function fileOf({ url }: Runtime.CallFrame): string {
  return url.startsWith('file:') ? relative(CHECKOUT, fileURLToPath(url)) : url;
}

function ownerOf(file: string): string {
  const dependency = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1];
  if (dependency) return dependency;
  if (file.startsWith('dist/')) return 'tagliatelle';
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

/** Runs `work` on a process under --cpu-prof, and summarises the span that it returns. */
export async function profile(
  name: string,
  { core, nodeFlags = [] }: SubjectOptions,
  work: (subject: Subject) => Promise<Span>,
): Promise<string> {
  const file = join(FOLDER, `${name}.cpuprofile`);
  const flags = [
    '--cpu-prof',
    '--cpu-prof-interval=250',
    `--cpu-prof-dir=${FOLDER}`,
    `--cpu-prof-name=${name}.cpuprofile`,
  ];
  rmSync(file, { force: true });
  let span: Span;
  {
    await using subject = new Subject({ core, nodeFlags: [...nodeFlags, ...flags] });
    span = await work(subject);
  }
  const data = JSON.parse(readFileSync(file, 'utf8')) as Profiler.Profile;
  const functions = selfTimes(data, span, nameOf);
  if (functions.length === 0) throw new Error(`${file} has no samples from the measured span.`);
  const owners = selfTimes(data, span, (frame) => ownerOf(fileOf(frame)));
  return [
    `## ${name}`,
    `Imports and warm-up are left out here. The whole profile is ${relative(CHECKOUT, file)}.`,
    shareTable('Function', functions, TOP),
    shareTable('Package', owners, 8),
  ].join('\n\n');
}
