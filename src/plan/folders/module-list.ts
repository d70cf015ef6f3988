import path from 'node:path';
import type { Fault } from '../../errors/fault';
import { displayFile } from '../../errors/place';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import { invalidProp } from '../tags/prop-rules';
import { isScript } from './file-names';
import { isInside } from './locate';
import { modulesIn, type RouteFolder } from './scan-folder';

/** Paths to modules, or to functions that import them. */
export type ModuleList = Readonly<Record<string, unknown>>;

const UNNAMED = '(modules)';

const REFRESH = 'Widen the glob, or run `tagliatelle modules` on the folder again.';

/** Gives each module its path in `dir`. Reports a list that does not fit there, and gives nothing. */
export function placeModules(
  modules: ModuleList,
  dir: string,
  report: (fault: Fault) => void,
): Map<string, unknown> | undefined {
  const refuse = (summary: string, fix: string): undefined =>
    void report({ code: 'TAG_INVALID_PROP', summary, fix });
  const keys = Object.keys(modules);
  if (keys.length === 0) return refuse('The "modules" of <Routes> are empty.', REFRESH);
  const paths = keys.map(namesIn);
  const depth = depthOf(dir, sharedFolders(paths));
  if (depth === undefined) {
    return refuse(
      `The paths in the "modules" of <Routes> do not all go through one folder named ${path.basename(dir)}.`,
      `List only the files of "dir", under paths such as ./${path.basename(dir)}/index.ts.`,
    );
  }
  const placed = new Map<string, unknown>();
  for (const [index, key] of keys.entries()) {
    const file = path.join(dir, ...(paths[index] as string[]).slice(depth));
    if (placed.has(file)) return refuse(`"modules" lists ${key} twice.`, 'Keep one.');
    if (!path.extname(file)) return refuse(`In "modules", ${key} has no ending.`, 'Add it.');
    placed.set(file, modules[key]);
  }
  return placed;
}

/** The `dir` of a list that is given without one, where its paths leave no doubt. */
export function withImpliedDir(modules: ModuleList): { dir: string; modules: ModuleList } {
  const shared = sharedFolders(Object.keys(modules).map(namesIn));
  const depth = shared.indexOf('routes') + 1;
  if (depth > 0) return { dir: shared.slice(0, depth).join('/'), modules };
  if (shared.length > 0) {
    throw new TagliatelleError(
      invalidProp(
        `Every path in the "modules" of <Routes> starts with ${shared.join('/')}/, which may or may not be part of the URLs.`,
        `Name the folder that holds the routes, as in dir="./${shared.join('/')}".`,
      ),
    );
  }
  const inside = Object.entries(modules).map(([key, module]) => [`${UNNAMED}/${key}`, module]);
  return { dir: UNNAMED, modules: Object.fromEntries(inside) as ModuleList };
}

function namesIn(key: string): string[] {
  return path.posix.normalize(key.replaceAll('\\', '/')).split('/');
}

function sharedFolders([first = [], ...others]: string[][]): string[] {
  const folders = first.slice(0, -1);
  const end = folders.findIndex((name, at) => others.some((other) => other[at] !== name));
  return end === -1 ? folders : folders.slice(0, end);
}

/** How many of the shared names lead to `dir`. The rest are folders in it, and so part of URLs. */
function depthOf(dir: string, shared: string[]): number | undefined {
  const names = dir.split(path.sep);
  const scores = shared.map((_, at) => {
    let score = 0;
    while (score <= at && shared[at - score] === names.at(-1 - score)) score++;
    return score;
  });
  const best = Math.max(0, ...scores);
  return best === 0 ? undefined : scores.indexOf(best) + 1;
}

/** Holds a list against its folder. A missing route is only a 404, but a missing config is a way in. */
export function omissions(
  listed: RouteFolder,
  onDisk: RouteFolder,
): { faults: Fault[]; warnings: string[] } {
  const files = modulesIn(listed);
  const known = new Set(files.map(withoutEnding));
  const missing = modulesIn(onDisk).filter((file) => !known.has(withoutEnding(file)));
  const guards = missing.filter(
    (file) =>
      path.basename(withoutEnding(file)) === '_config' &&
      files.some((other) => isInside(other, path.dirname(file))),
  );
  return {
    faults: guards.map((file) => ({
      code: 'TAG_INVALID_CONFIG',
      summary: 'This _config is not in the "modules" of <Routes>, so it would cover nothing.',
      fix: REFRESH,
      file,
    })),
    warnings: missing
      .filter((file) => !guards.includes(file))
      .map((file) => `${displayFile(file)} is not in the "modules" of <Routes>. ${REFRESH}`),
  };
}

/** A list names the sources, and the folder may hold what they were compiled to. */
function withoutEnding(file: string): string {
  return isScript(file) ? file.slice(0, file.lastIndexOf('.')) : file;
}
