import fs from 'node:fs';
import path from 'node:path';
import { WELL_KNOWN } from '../../plan/folders/file-names';

const SOURCE = /\.[cm]?[jt]sx?$/;
const SETTINGS = ['package.json', 'package-lock.json', 'tsconfig.json', '.env', '.env.local'];

/**
 * Knows which files an app was made from: those that it loaded, and the sources in its route
 * folders. Whatever else the app writes, such as a database or a log, is not among them.
 *
 * It compares file stamps instead of listening for events, so that it also works on mounted
 * volumes, and for files that an editor replaces or that do not exist yet.
 */
export class SourceWatcher {
  private readonly files = new Set<string>();
  private readonly folders = new Set<string>();
  private stamps = new Map<string, string>();

  constructor(private readonly project: string) {
    for (const name of SETTINGS) this.files.add(path.join(project, name));
  }

  addFile(file: string): void {
    if (file.split(path.sep).includes('node_modules')) return;
    this.files.add(file);
    this.remember([file]);
  }

  addFolder(folder: string): void {
    if (this.folders.has(folder)) return;
    this.folders.add(folder);
    this.remember(sourcesIn(folder));
  }

  /** Takes the files as they are now for the ones that the next run starts from. */
  reset(): void {
    this.stamps = new Map();
    this.remember(this.watched(true));
  }

  /** A run that failed has not loaded all that it needs, so then `anySource` may be the mend. */
  findChange(anySource: boolean): string | undefined {
    const current = this.watched(anySource);
    const isRouteFile = (file: string): boolean =>
      [...this.folders].some((folder) => file.startsWith(folder + path.sep));
    const earlier = [...this.stamps.keys()].filter((file) => anySource || isRouteFile(file));
    return [...new Set([...current, ...earlier])].find(
      (file) => stampOf(file) !== (this.stamps.get(file) ?? ''),
    );
  }

  private watched(anySource: boolean): string[] {
    const folders = [...this.folders, ...(anySource ? [this.project] : [])];
    return [...this.files, ...folders.flatMap((folder) => sourcesIn(folder))];
  }

  private remember(files: string[]): void {
    for (const file of files) if (!this.stamps.has(file)) this.stamps.set(file, stampOf(file));
  }
}

/** The folder of the nearest tsconfig.json or package.json. */
export function projectOf(appFile: string): string {
  for (let dir = path.dirname(appFile); dir !== path.dirname(dir); dir = path.dirname(dir)) {
    const holds = (name: string): boolean => fs.existsSync(path.join(dir, name));
    if (holds('tsconfig.json') || holds('package.json')) return dir;
  }
  return path.dirname(appFile);
}

/** Empty for a file that is not there. */
function stampOf(file: string): string {
  const stats = statsOf(file);
  return stats?.isFile() ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : '';
}

function statsOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function sourcesIn(folder: string, visited = new Set<string>()): string[] {
  try {
    const real = fs.realpathSync(folder);
    if (visited.has(real)) return [];
    visited.add(real);
    return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const isHidden = entry.name.startsWith('.') && entry.name !== WELL_KNOWN;
      if (isHidden || entry.name === 'node_modules') return [];
      const file = path.join(folder, entry.name);
      if ((entry.isSymbolicLink() ? statsOf(file) : entry)?.isDirectory())
        return sourcesIn(file, visited);
      return SOURCE.test(file) ? [file] : [];
    });
  } catch {
    // It was removed a moment ago, or is not ours to read.
    return [];
  }
}
