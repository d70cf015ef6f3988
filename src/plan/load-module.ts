import fs from 'node:fs';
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

  if (typeof jest !== 'undefined' || (require.main !== undefined && isCommonJs(file))) {
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- the user's app is CommonJS
      return fromCommonJs(require(file));
    } catch (error) {
      if (!needsImport(error)) throw error;
    }
  }
  return fromNamespace((await import(pathToFileURL(file).href)) as ModuleExports);
}

function needsImport(error: unknown): boolean {
  const { code } = Object(error) as { code?: unknown };
  return code === 'ERR_REQUIRE_ESM' || code === 'ERR_REQUIRE_ASYNC_MODULE';
}

function isCommonJs(file: string): boolean {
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
