import fs from 'node:fs';
import path from 'node:path';
import { displayFile } from '../../errors/place';
import { projectOf } from '../dev/source-watcher';
import { Mistake } from '../mistake';

/** Texts by their files' full paths. */
export type Files = Map<string, string>;

const FOLDER = '.tagliatelle';

export const HEADER =
  '// Written by "tagliatelle types". Changes are overwritten.\n/* eslint-disable */\n';

export const KIT_IMPORT = 'import type * as $ from "tagliatelle/generated";';

export const folderFor = (appFile: string): string => path.join(path.dirname(appFile), FOLDER);

/** Whether the project has asked for generated types, so that `dev` may write them. */
export function usesTypes(appFile: string): boolean {
  return fs.existsSync(folderFor(appFile)) || Boolean(tsconfigOf(appFile)?.includes(FOLDER));
}

/** Says how to let the compiler find the types, if the project plainly has not. */
export function settingsNote(appFile: string): string[] {
  const config = tsconfigOf(appFile);
  if (config === undefined || config.includes(FOLDER) || config.includes('"extends"')) return [];
  const sources = path
    .relative(projectOf(appFile), path.dirname(appFile))
    .replaceAll(path.sep, '/');
  const roots = `["${sources || '.'}", "${path.posix.join(sources, FOLDER)}"]`;
  return [
    `The compiler will not find "./+types/…". Add "rootDirs": ${roots} to the compilerOptions of tsconfig.json.`,
  ];
}

function tsconfigOf(appFile: string): string | undefined {
  return textIn(path.join(projectOf(appFile), 'tsconfig.json'));
}

/** Makes `folder` hold just `files`, and gives how many it had to write or remove. */
export function writeFolder(folder: string, files: Files): number {
  const wanted: Files = new Map([[path.join(folder, '.gitignore'), '*\n'], ...files]);
  try {
    // Removing comes first: where case does not count, a renamed file is its own stale twin.
    const removed = removeStale(folder, wanted);
    const missing = [...wanted].filter(([file, text]) => textIn(file) !== text);
    for (const [file, text] of missing) {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, text);
    }
    return removed + missing.length;
  } catch (error) {
    throw new Mistake(`${displayFile(folder)} cannot be written. ${(error as Error).message}`);
  }
}

export function textIn(file: string): string | undefined {
  return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined;
}

/** Only files that we wrote are removed. */
function removeStale(folder: string, wanted: Files): number {
  if (!fs.existsSync(folder)) return 0;
  let removed = 0;
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) {
      removed += removeStale(file, wanted);
      if (fs.readdirSync(file).length === 0) fs.rmdirSync(file);
    } else if (!wanted.has(file) && textIn(file)?.startsWith(HEADER)) {
      fs.rmSync(file);
      removed++;
    }
  }
  return removed;
}
