import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

export type ModuleExports = Record<string, unknown>;

interface VitestMocker {
  importActual(file: string, importer: string): Promise<ModuleExports>;
}

// jest hands each module this object as a local name.
declare const jest: unknown;

/**
 * Loads a route file through the module system that loaded the user's app. Through any other, a
 * class that both import would be two classes, and so two tokens.
 */
export async function loadModule(file: string): Promise<ModuleExports> {
  const vitest = (globalThis as { __vitest_mocker__?: VitestMocker }).__vitest_mocker__;
  if (vitest) return vitest.importActual(file, file);

  if (typeof jest !== 'undefined' || appUsesRequire(file)) {
    try {
      return requireFile(file);
    } catch (error) {
      if (!hasCode(error, 'ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE')) throw error;
      return importFile(file);
    }
  }
  try {
    return await importFile(file);
  } catch (error) {
    if (!isForRequireHook(file, error)) throw error;
    return requireFile(file);
  }
}

/** Opens an entry of `modules`: a module, or a function that imports one. */
export async function loadListed(entry: unknown): Promise<ModuleExports> {
  return fromNamespace(fromCommonJs(await (typeof entry === 'function' ? entry() : entry)));
}

/**
 * Some TypeScript loaders, such as ts-node/register, only hook into require(). Then import() does
 * not know the file's ending, or strips its types itself and trips over what is left.
 */
function isForRequireHook(file: string, error: unknown): boolean {
  if (!(path.extname(file) in fullRequire().extensions)) return false;
  if (hasCode(error, 'ERR_UNKNOWN_FILE_EXTENSION')) return true;
  return error instanceof SyntaxError && needsLoader(file) && isCommonJs(file);
}

/** A loader hook can leave this module with a `require` that has no cache and no extensions. */
function fullRequire(): NodeJS.Require {
  return createRequire(__filename);
}

function requireFile(file: string): ModuleExports {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the user's app is CommonJS
  return fromCommonJs(require(file));
}

async function importFile(file: string): Promise<ModuleExports> {
  return fromNamespace((await import(pathToFileURL(file).href)) as ModuleExports);
}

function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes(Object(error).code);
}

function appUsesRequire(file: string): boolean {
  if (require.main === undefined || !isCommonJs(file)) return false;
  // A loader may run TypeScript as ESM even in a CommonJS package, so see how the rest was loaded.
  return !needsLoader(file) || Object.keys(fullRequire().cache).some(needsLoader);
}

function needsLoader(file: string): boolean {
  return /\.([cm]?ts|[jt]sx)$/.test(file);
}

/** Whether Node takes the file for CommonJS, by its ending or else by its package. */
export function isCommonJs(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.c[jt]s$/.test(file);
  for (let dir = path.dirname(file); ; dir = path.dirname(dir)) {
    const manifest = path.join(dir, 'package.json');
    if (fs.existsSync(manifest)) {
      const text = fs.readFileSync(manifest, 'utf8').replace(/^\uFEFF/, '');
      return (JSON.parse(text) as { type?: string }).type !== 'module';
    }
    if (dir === path.dirname(dir)) return true;
  }
}

/** `module.exports = fn` is a default export. */
function fromCommonJs(exports: unknown): ModuleExports {
  return typeof exports === 'function' ? { ...exports, default: exports } : Object(exports);
}

/** Node's view of a CommonJS file may miss some names, but its `default` is the whole object. */
function fromNamespace(namespace: ModuleExports): ModuleExports {
  const inner = namespace.default;
  if (typeof inner !== 'object' || inner === null) return namespace;
  const { default: _whole, 'module.exports': _alias, ...named } = namespace;
  return { ...named, ...inner };
}
