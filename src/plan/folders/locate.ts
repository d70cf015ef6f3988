import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export function toPath(location: string | URL): string {
  const isUrl = typeof location !== 'string' || location.startsWith('file:');
  return isUrl ? fileURLToPath(String(location)) : location;
}

/** Where relative folders are looked for: `root` if given, else beside the entry script, then here. */
export function rootsFor(root: string | URL | undefined, entryFile = entryScript()): string[] {
  if (root !== undefined) return [path.resolve(toPath(root))];
  return [...new Set([...(entryFile ? [path.dirname(entryFile)] : []), process.cwd()])];
}

function entryScript(): string | undefined {
  const script = require.main?.filename ?? process.argv[1];
  // A script that is run through a link belongs with the folder it really lives in.
  return script && fs.existsSync(script) ? fs.realpathSync(script) : script;
}

/** The places that `dir` may mean, the first choice first. */
export function candidatesFor(dir: string | URL, roots: string[]): string[] {
  return [...new Set(roots.map((root) => path.resolve(root, toPath(dir))))];
}

/** The folder that `dir` means, if it exists. */
export function findFolder(dir: string | URL, roots: string[]): string | undefined {
  return candidatesFor(dir, roots).find(isFolder);
}

function isFolder(candidate: string): boolean {
  try {
    return fs.statSync(candidate).isDirectory();
  } catch {
    return false;
  }
}

/** Whether `inner` lies strictly within `outer`. */
export function isInside(inner: string, outer: string): boolean {
  const relative = path.relative(outer, inner);
  return relative !== '' && relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}
