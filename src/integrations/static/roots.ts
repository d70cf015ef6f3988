import fs from 'node:fs';
import path from 'node:path';
import { candidatesFor, findFolder, isInside } from '../seam';
import type { Folder } from './props';

/** The absolute folders that `root` means. One that does not exist yet is where it would be first. */
export function resolveRoots(root: Folder | readonly Folder[], bases: string[]): string[] {
  const resolve = (folder: Folder): string => {
    const candidates = candidatesFor(folder, bases);
    return (candidates.length > 1 && findFolder(folder, bases)) || (candidates[0] as string);
  };
  return [...new Set([root].flat().map(resolve))];
}

export function isAtOrInside(inner: string, outer: string): boolean {
  return path.relative(outer, inner) === '' || isInside(inner, outer);
}

/**
 * Whether `file` exists and, with every link followed, lies in one of `roots`. The roots are read
 * anew each time, because a deployment may point one at a new release.
 */
export async function isHeldBy(file: string, roots: string[]): Promise<boolean> {
  const [real, ...realRoots] = await Promise.all(
    [file, ...roots].map((each) => fs.promises.realpath(each).catch(() => undefined)),
  );
  return real !== undefined && realRoots.some((root) => root && isAtOrInside(real, root));
}

/** Where `location` leads, with every link followed in as much of it as exists. */
export function realLocation(location: string): string {
  let { root: existing } = path.parse(location);
  for (const name of location.slice(existing.length).split(path.sep)) {
    if (!fs.existsSync(path.join(existing, name))) break;
    existing = path.join(existing, name);
  }
  return path.join(fs.realpathSync.native(existing), location.slice(existing.length));
}
