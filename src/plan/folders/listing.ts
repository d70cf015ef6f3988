import fs from 'node:fs';
import path from 'node:path';

/** What a route folder holds, wherever that is known from. */
export interface Listing {
  namesIn(dir: string): string[];
  isFolder(entry: string): boolean;
  realPath(dir: string): string;
}

export const DISK: Listing = {
  namesIn: (dir) => fs.readdirSync(dir),
  // A broken link counts as a file, so that it fails to load rather than goes missing.
  isFolder: (entry) => fs.statSync(entry, { throwIfNoEntry: false })?.isDirectory() ?? false,
  realPath: (dir) => fs.realpathSync(dir),
};

/** The folders that these absolute paths imply. None of them has to exist. */
export function listingOf(files: Iterable<string>): Listing {
  const folders = new Map<string, Set<string>>();
  for (const file of files) {
    for (let entry = file; entry !== path.dirname(entry); entry = path.dirname(entry)) {
      const dir = path.dirname(entry);
      folders.set(dir, (folders.get(dir) ?? new Set<string>()).add(path.basename(entry)));
    }
  }
  return {
    namesIn: (dir) => [...(folders.get(dir) ?? [])],
    isFolder: (entry) => folders.has(entry),
    realPath: (dir) => dir,
  };
}

/** The modules of a bundle have paths, but no files. */
export function realPathIfAny(entry: string): string {
  return fs.existsSync(entry) ? fs.realpathSync(entry) : entry;
}
