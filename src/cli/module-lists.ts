import fs from 'node:fs';
import path from 'node:path';
import type { Fault } from '../errors/fault';
import { displayFile } from '../errors/place';
import { TagliatelleError } from '../errors/tagliatelle-error';
import { isCommonJs } from '../plan/folders/load-module';
import { findFolder } from '../plan/folders/locate';
import { modulesIn, scanFolder } from '../plan/folders/scan-folder';
import { projectOf, sourcesIn } from './dev/source-watcher';
import { Mistake } from './mistake';
import { print } from './terminal';

const HEADER = '// Written by `tagliatelle modules`. Do not edit it, and do not commit it.';

/** Lists a route folder for a bundler. It loads no app, since the app imports what it writes. */
export function writeModuleList(dir: string): void {
  const folder = findFolder(dir, [process.cwd()]);
  if (!folder) throw new Mistake(`There is no folder ${dir}. Name one such as src/routes.`);
  const files = filesOf(folder);
  if (files.length === 0) throw new Mistake(`${dir} has no route files.`);
  const ending = files.some((file) => /\.[cm]?tsx?$/.test(file)) ? 'ts' : 'js';
  const list = path.join(folder, `_modules.${ending}`);
  if (fs.existsSync(list) && !isOurs(list)) {
    throw new Mistake(`${displayFile(list)} was not written by this command. Rename it first.`);
  }
  fs.writeFileSync(list, textOf(list));
  print(`Wrote ${displayFile(list)}`);
}

/** The lists in the app's project that no longer match their folders. */
export function staleLists(appFile: string): string[] {
  const read = (list: string): string => fs.readFileSync(list, 'utf8').replaceAll('\r\n', '\n');
  return sourcesIn(projectOf(appFile))
    .filter((file) => /^_modules\.[jt]s$/.test(path.basename(file)) && isOurs(file))
    .filter((list) => read(list) !== textOf(list));
}

export function refreshLists(appFile: string): void {
  for (const list of staleLists(appFile)) fs.writeFileSync(list, textOf(list));
}

export function requireFreshLists(appFile: string): void {
  const lines = staleLists(appFile).map(
    (list) =>
      `${displayFile(list)} is out of date. Run: tagliatelle modules ${displayFile(path.dirname(list))}`,
  );
  if (lines.length > 0) throw new Mistake(lines.join('\n'));
}

/** A compiled copy carries the comment too, but not the last line as we wrote it. */
function isOurs(list: string): boolean {
  const text = fs.readFileSync(list, 'utf8');
  return text.startsWith(HEADER) && (list.endsWith('.ts') || !text.includes(TYPED));
}

const TYPED = '// The paths are those of the TypeScript sources.';

function filesOf(folder: string): string[] {
  const faults: Fault[] = [];
  const files = modulesIn(scanFolder(folder, (fault) => faults.push(fault)));
  if (faults.length > 0) throw new TagliatelleError(faults);
  return files;
}

function textOf(list: string): string {
  const folder = path.dirname(list);
  const names = filesOf(folder).map((file) =>
    path.relative(folder, file).replaceAll(path.sep, '/'),
  );
  const isTyped = list.endsWith('.ts');
  const hasRequire = isCommonJs(list);
  const isPlain = hasRequire && !isTyped;
  const imports = names.map((name, index) => {
    const from = JSON.stringify(`./${isTyped ? specifierOf(name, hasRequire) : name}`);
    if (!isPlain) return `import * as m${index} from ${from};`;
    // A bare function in the list would be taken for one that imports the module.
    return `const m${index} = () => require(${from});`;
  });
  const entries = names.map(
    (name, index) => `  ${JSON.stringify(`./${path.basename(folder)}/${name}`)}: m${index},`,
  );
  const type = isTyped ? ': Record<string, unknown>' : '';
  const opening = isPlain ? 'exports.modules = {' : `export const modules${type} = {`;
  const head = isTyped ? [HEADER, TYPED] : [HEADER];
  return [...head, ...imports, '', opening, ...entries, '};', ''].join('\n');
}

function specifierOf(name: string, hasRequire: boolean): string {
  return name.replace(/\.([cm])ts$/, '.$1js').replace(/\.tsx?$/, hasRequire ? '' : '.js');
}
