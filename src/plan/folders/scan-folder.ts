import fs from 'node:fs';
import path from 'node:path';
import type { Fault } from '../../errors/fault';
import { displayFile } from '../../errors/place';
import { isIgnoredFolder, roleOf, segmentFor } from './file-names';
import { DISK, type Listing } from './listing';

export interface RouteFile {
  file: string;
  stem: string;
  segment: string;
}

export interface RouteFolder {
  dir: string;
  segment: string;
  config: string | undefined;
  files: RouteFile[];
  folders: RouteFolder[];
  /** The files and folders in it that are left out for the start of their names. */
  skipped: string[];
}

/** Lists the route files and configs under `dir`, and imports none of them. */
export function scanFolder(
  dir: string,
  report: (fault: Fault) => void,
  listing: Listing = DISK,
): RouteFolder {
  const scan = (at: string, segment: string, above: string[]): RouteFolder => {
    const folder: RouteFolder = {
      dir: at,
      segment,
      config: undefined,
      files: [],
      folders: [],
      skipped: [],
    };
    const real = listing.realPath(at);
    if (above.includes(real)) {
      report(linkLoop(at));
      return folder;
    }
    for (const name of listing.namesIn(at).sort()) {
      const entry = path.join(at, name);
      if (isIgnoredFolder(name) && roleOf(name).role === 'ignored') folder.skipped.push(entry);
      if (!listing.isFolder(entry)) {
        addFile(folder, entry, report);
      } else if (name === '_config') {
        const index = listing.namesIn(entry).find(isIndex);
        if (index) report(configFolder(path.join(entry, index)));
      } else if (!isIgnoredFolder(name)) {
        const inner = segmentFor(name, true);
        if (inner === undefined) report(badName(entry));
        else folder.folders.push(scan(entry, inner, [...above, real]));
      }
    }
    for (const { file, stem } of folder.files) {
      const twin = folder.folders.find((inner) => path.basename(inner.dir) === stem);
      if (twin?.config && stem !== 'index') report(outsideConfig(file, twin));
    }
    return folder;
  };
  return scan(dir, '', []);
}

/** Every file that mounting the folder loads. */
export function modulesIn({ config, files, folders }: RouteFolder): string[] {
  const own = files.map(({ file }) => file);
  return [...(config ? [config] : []), ...own, ...folders.flatMap(modulesIn)];
}

export function skippedIn({ skipped, folders }: RouteFolder): string[] {
  return [...skipped, ...folders.flatMap(skippedIn)];
}

/** The `_config` directly in `dir`, if it has one. */
export function configIn(dir: string): string | undefined {
  try {
    const name = fs.readdirSync(dir).find((entry) => roleOf(entry).role === 'config');
    return name && path.join(dir, name);
  } catch {
    return undefined;
  }
}

function addFile(folder: RouteFolder, file: string, report: (fault: Fault) => void): void {
  const found = roleOf(path.basename(file));
  if (found.role === 'route') {
    const segment = segmentFor(found.stem, false);
    if (segment === undefined) report(badName(file));
    else folder.files.push({ file, stem: found.stem, segment });
  } else if (found.role === 'misnamed-config') {
    report({
      code: 'TAG_INVALID_FILE_NAME',
      summary: `${path.basename(file)} looks like a misspelt _config, and would be ignored.`,
      fix: `Rename it to _config${path.extname(file)}, or to something unlike that.`,
      file,
    });
  } else if (found.role === 'config' && folder.config) {
    report({
      code: 'TAG_INVALID_CONFIG',
      summary: `One folder has both ${path.basename(folder.config)} and ${path.basename(file)}.`,
      fix: 'Keep one. If the other is compiler output, compile into a separate folder.',
      file,
    });
  } else if (found.role === 'config') {
    folder.config = file;
  }
}

function isIndex(name: string): boolean {
  const found = roleOf(name);
  return found.role === 'route' && found.stem === 'index';
}

function configFolder(file: string): Fault {
  return {
    code: 'TAG_INVALID_FILE_NAME',
    summary: 'A _config has to be a file. This one is a folder, and would be ignored.',
    fix: `Move ${path.basename(file)} up as _config${path.extname(file)}, or rename the folder.`,
    file,
  };
}

function badName(file: string): Fault {
  return {
    code: 'TAG_INVALID_FILE_NAME',
    summary: `"${path.basename(file)}" cannot be made into a URL.`,
    fix: 'Name it [id], [...rest] or [[...rest]] as a whole, or use none of [ ] * ? # \\.',
    file,
  };
}

function linkLoop(file: string): Fault {
  return {
    code: 'TAG_INVALID_FILE_NAME',
    summary: `"${path.basename(file)}" links to a folder that contains it.`,
    fix: 'Remove the link.',
    file,
  };
}

function outsideConfig(file: string, twin: RouteFolder): Fault {
  const moved = path.join(twin.dir, `index${path.extname(file)}`);
  return {
    code: 'TAG_OUTSIDE_CONFIG',
    summary: `${path.basename(file)} shares a URL with a folder whose _config does not cover it.`,
    details: [`The config is ${displayFile(twin.config as string)}.`],
    fix: `Move it to ${displayFile(moved)}. To leave it uncovered, move the config and its routes into a (group) folder.`,
    file,
  };
}
