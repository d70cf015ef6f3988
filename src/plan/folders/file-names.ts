import { nearMiss } from '../../errors/near-miss';

const SCRIPT = /\.(?:[jt]sx?|[cm][jt]s)$/;
const NEVER_A_ROUTE = /\.(?:d|test|spec|test-d)\.[^.]+$/;

export type FileRole =
  | { role: 'ignored' }
  | { role: 'config' }
  | { role: 'misnamed-config' }
  | { role: 'route'; stem: string };

/** The one dot-folder that is part of URLs (RFC 8615). */
export const WELL_KNOWN = '.well-known';

/** Whether a file holds code of the app, as opposed to data, a test or declarations. */
export function isScript(fileName: string): boolean {
  return SCRIPT.test(fileName) && !NEVER_A_ROUTE.test(fileName);
}

export function roleOf(fileName: string): FileRole {
  if (!isScript(fileName) || fileName.startsWith('.')) {
    return { role: 'ignored' };
  }
  const stem = fileName.replace(SCRIPT, '');
  if (stem === '_config') return { role: 'config' };
  if (!stem.startsWith('_')) return { role: 'route', stem };
  return { role: nearMiss(stem, ['_config']) ? 'misnamed-config' : 'ignored' };
}

export function isIgnoredFolder(name: string): boolean {
  if (name === WELL_KNOWN) return false;
  return name.startsWith('_') || name.startsWith('.') || name === 'node_modules';
}

const NAME = '([\\p{L}\\p{N}_][\\p{L}\\p{N}_-]*)';
const FORMS: [pattern: RegExp, segment: string][] = [
  [new RegExp(`^\\[${NAME}\\]$`, 'u'), ':$1'],
  [new RegExp(`^\\[\\.\\.\\.${NAME}\\]$`, 'u'), '*$1'],
  [new RegExp(`^\\[\\[\\.\\.\\.${NAME}\\]\\]$`, 'u'), '*$1?'],
];

/** What a folder, or a file without its ending, adds to the URL. `undefined` for a bad name. */
export function segmentFor(name: string, isFolder: boolean): string | undefined {
  if (isFolder ? /^\(.+\)$/.test(name) : name === 'index') return '';
  const form = FORMS.find(([pattern]) => pattern.test(name));
  if (form) return name.replace(...form);
  // The router reads a doubled colon as a plain one, and has no escape for the others.
  return /[[\]*?#\\]/.test(name) ? undefined : name.replaceAll(':', '::');
}
