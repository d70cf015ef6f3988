import fs from 'node:fs';
import path from 'node:path';
import type { Inspection } from '../../app/inspect';
import { captureOrigin, locate, type SourceLocation } from '../../jsx/origin';
import type { MissingPropListener } from '../../pipeline/run';
import { isInside } from '../../plan/folders/locate';
import { ancestorsOf } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import { isMissing, missingProp } from './missing-props';
import { isLibrary, Readers } from './readers';

const FRAMEWORK = path.resolve(__dirname, '../..');

// Code may read names that a client chose.
const MAX_NAMES = 100;

/** For `dev`: calls `warn` the first time that a function reads a name which nothing supplies. */
export function watchReads(
  { plan, graph }: Inspection,
  warn: (message: string) => void,
): MissingPropListener {
  const readers = new Readers(plan, graph);
  const judged = new Map<PlanNode, Set<string>>();
  return (name, { track }, { depth }, trap) => {
    const node = ancestorsOf(track.node)[depth] ?? track.node;
    const names = judged.get(node) ?? new Set();
    if (names.has(name) || names.size >= MAX_NAMES) return;
    judged.set(node, names.add(name));

    const where = locate(captureOrigin(trap));
    if (!where || isLibrary(where.file) || isInside(where.file, FRAMEWORK)) return;
    const here = readers.at(node);
    const reader = here.find(({ reads }) => reads.some((read) => read.name === name)) ?? here[0];
    const read = { name, isFromCopy: false };
    if (!reader || !isMissing(reader, read, readers)) return;
    const known = reader.reads.filter((other) => other.name === name);
    if (known.length > 0 ? known.every(({ isOptional }) => isOptional) : hasDefault(name, where)) {
      return;
    }
    warn(missingProp(reader, read, readers, where));
  };
}

/** For code that cannot be reached from the reader's text, such as a caller of `currentProps()`. */
function hasDefault(name: string, { file, line = 1 }: SourceLocation): boolean {
  const text = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n')[line - 1] : '';
  return (text ?? '')
    .split(name)
    .slice(1)
    .some((after) => /^\s*(?:(?::\s*\w+\s*)?=(?![=>])|\?\?)/.test(after));
}
