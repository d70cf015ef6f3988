import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformModuleRunner, type ModuleRunnerOutput } from '@oxc-node/core';

type Exports = Record<string, unknown>;
type NativeImport = (id: string, options?: unknown) => Promise<unknown>;
type Compiled = { run(...bindings: unknown[]): void; nativeImport: NativeImport };
type CompilingModule = NodeJS.Module & { _compile(code: string, file: string): Compiled };

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx'];

// The names by which oxc's output imports and exports. It is on a line of its own.
const OPENING =
  'return { nativeImport: (id, options) => import(id, options), ' +
  'run(__vite_ssr_exports__, __vite_ssr_import_meta__, __vite_ssr_import__, ' +
  "__vite_ssr_dynamic_import__, __vite_ssr_exportAll__) { 'use strict';";

/**
 * Runs a CommonJS project's `import` and `export` as tsc would compile them. Left to itself, oxc
 * runs them as ES modules: with no `__dirname`, and with other rules for importing a package.
 */
export function installCommonJsHook(): void {
  for (const extension of EXTENSIONS) {
    const inherited = require.extensions[extension];
    require.extensions[extension] = (module, file) => {
      const output = isProjectSource(file)
        ? transformModuleRunner(file, fs.readFileSync(file, 'utf8'), true)
        : undefined;
      if (output?.esm) runAsCommonJs(module as CompilingModule, file, output);
      else inherited?.(module, file);
    };
  }
}

function isProjectSource(file: string): boolean {
  return EXTENSIONS.includes(path.extname(file)) && !file.split(path.sep).includes('node_modules');
}

function runAsCommonJs(module: CompilingModule, file: string, output: ModuleRunnerOutput): void {
  if (output.topLevelAwait) {
    throw new Error('Top-level await needs "type": "module" in package.json.');
  }
  const { run, nativeImport } = module._compile(
    `${OPENING}\n${output.code}\n} };${sourceMapComment(output)}`,
    file,
  );
  const exports = Object.defineProperty(module.exports as Exports, '__esModule', { value: true });
  const importNow = (id: string): Exports => asNamespace(module.require(id));
  // Through Node's import(), one of the project's files would be loaded a second time.
  const importLater: NativeImport = async (id, options) =>
    resolvesToSource(id, file) ? importNow(id) : nativeImport(id, options);
  const meta = { url: pathToFileURL(file).href, filename: file, dirname: path.dirname(file) };
  run(exports, meta, importNow, importLater, (from: Exports) => forward(from, exports));
}

function resolvesToSource(id: string, importer: string): boolean {
  try {
    return isProjectSource(createRequire(importer).resolve(id));
  } catch {
    return false;
  }
}

function sourceMapComment({ map }: ModuleRunnerOutput): string {
  if (!map) return '';
  // A semicolon in the mappings skips a line: the opening's.
  const parsed = JSON.parse(map) as { mappings: string; sources: string[] };
  const sources = parsed.sources.map((source) => pathToFileURL(source).href);
  const shifted = JSON.stringify({ ...parsed, sources, mappings: `;${parsed.mappings}` });
  // Written in two parts, so that no tool takes it for this file's own map.
  return `\n//# source${'MappingURL'}=data:application/json;base64,${Buffer.from(shifted).toString('base64')}`;
}

function asNamespace(loaded: unknown): Exports {
  const exports = Object(loaded) as Exports;
  return exports.__esModule ? exports : forward(exports, { default: loaded });
}

function forward(from: Exports, to: Exports): Exports {
  for (const name of Object.keys(from)) {
    if (name === 'default' || Object.hasOwn(to, name)) continue;
    Object.defineProperty(to, name, { enumerable: true, get: () => from[name] });
  }
  return to;
}
