import fs from 'node:fs';
import path from 'node:path';
import { nearMiss } from '../../errors/near-miss';
import { displayFile } from '../../errors/place';
import { isScript } from './file-names';

// What other frameworks call the file that covers a folder. Short words have too many neighbours
// to be matched loosely.
const LONG_WORDS = ['middleware', 'interceptor', 'configuration'];
const SHORT_WORDS =
  /^(?:g(?:ua|au|u|a)rds?|auth[nz]?|auth(?:enticat|ori[sz])\w+|layout|(?:auto)?hooks?|mw|polic(?:y|ies)|protect(?:ed)?)$/;

const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g;

/** Whether the name of a skipped file or folder says that it was meant to cover routes. */
export function looksLikeGuard(name: string): boolean {
  // Tools keep files such as .eslint.config.js, so after a dot only the whole name counts.
  const stem = withoutEnding(name).replace(/^[_.]+/, '');
  const words = name.startsWith('.') ? [stem] : stem.split(/[^a-zA-Z]+|(?<=[a-z])(?=[A-Z])/);
  return words.some((written) => {
    const word = written.toLowerCase();
    const loose = word.startsWith('c') ? [...LONG_WORDS, 'config'] : LONG_WORDS;
    return SHORT_WORDS.test(word) || loose.includes(word) || nearMiss(word, loose) !== undefined;
  });
}

/**
 * Those of `suspects` that hold code which nothing imports: no script in the mounted folder, and
 * none of `treeFiles`. One that is imported is an ordinary helper.
 */
export function unimported(suspects: string[], mounted: string, treeFiles: string[]): string[] {
  if (suspects.length === 0) return [];
  const imports = [...scriptsIn(mounted), ...treeFiles].flatMap((file) =>
    specifiersIn(file).map((specifier) => ({ file, specifier })),
  );
  return suspects.filter((suspect) => {
    const target = withoutEnding(suspect);
    const isImported = imports.some(({ file, specifier }) => {
      if (isWithin(file, suspect)) return false;
      if (isWithin(withoutEnding(path.resolve(file, '..', specifier)), target)) return true;
      // An alias, or a source file whose output is mounted, can only be matched by the last names.
      const tail = `/${target.split(path.sep).slice(-2).join('/')}/`;
      return `/${withoutEnding(specifier).replace(/^\W/, '')}/`.includes(tail);
    });
    return !isImported && (isScript(suspect) || scriptsIn(suspect).length > 0);
  });
}

export function unreadGuard(entry: string): string {
  const config = displayFile(path.join(entry, '../_config.tsx'));
  return (
    `${displayFile(entry)} is never loaded, so it guards nothing. A folder is covered only by a file named _config. ` +
    `In ${config}, write: export default ({ children }) => <Middleware use={guard}>{children}</Middleware>. ` +
    'If it is not meant as a guard, rename it or move it out of the route folder.'
  );
}

function withoutEnding(name: string): string {
  return isScript(name) ? name.slice(0, name.lastIndexOf('.')) : name;
}

function isWithin(entry: string, outer: string): boolean {
  return entry === outer || entry.startsWith(outer + path.sep);
}

function specifiersIn(file: string): string[] {
  try {
    return Array.from(
      fs.readFileSync(file, 'utf8').matchAll(SPECIFIER),
      ([, found]) => found ?? '',
    );
  } catch {
    // A source map may name a file that was not deployed.
    return [];
  }
}

function scriptsIn(dir: string, above: string[] = []): string[] {
  try {
    const real = fs.realpathSync(dir);
    if (above.includes(real)) return [];
    return fs.readdirSync(dir).flatMap((name) => {
      const entry = path.join(dir, name);
      if (name === 'node_modules' || name === '.git') return [];
      return isScript(name) ? entry : scriptsIn(entry, [...above, real]);
    });
  } catch {
    // It is a file of another kind, or a skipped folder that is not ours to read.
    return [];
  }
}
