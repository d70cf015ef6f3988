import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isElement } from '../../jsx/element';
import { isPlainObject } from '../../pipeline/props';
import { isCommonJs } from '../../plan/folders/load-module';
import { isInside } from '../../plan/folders/locate';
import { PACKAGE_ROOT } from '../manifest';

/** A key of an object, or a position in a list of a known length. */
export type Step = string | { index: number; length: number };

/** Where a module exports a value: as `name` itself, or somewhere inside that. */
export interface Export {
  file: string;
  name: string;
  steps: Step[];
}

// Deep enough for `{ response: { 200: Note } }`, and for a factory in a list of providers.
const DEPTH = 3;
// Past this it is data, and reading it would only take time.
const MAX_MEMBERS = 1000;

/** Tells which of the project's modules export a value. */
export class ProjectExports {
  private readonly byValue = new Map<unknown, Export[]>();

  constructor(modules: Map<string, unknown>) {
    let level = [...modules.keys()].sort().flatMap((file) => exportsOf(file, modules.get(file)));
    for (let depth = 0; depth <= DEPTH; depth++) {
      level = level.flatMap(([value, found]) =>
        this.add(value, found) ? inside(value, found) : [],
      );
    }
  }

  /** The most direct comes first. */
  of(value: unknown): Export[] {
    return this.byValue.get(value) ?? [];
  }

  private add(value: unknown, found: Export): boolean {
    if (Object(value) !== value) return false;
    const known = this.byValue.get(value);
    if (known) known.push(found);
    else this.byValue.set(value, [found]);
    return !known;
  }
}

type Found = [value: unknown, where: Export];

function exportsOf(file: string, exports: unknown): Found[] {
  return Object.keys(Object(exports))
    .sort()
    .flatMap((name): Found[] => {
      try {
        return [[(exports as Record<string, unknown>)[name], { file, name, steps: [] }]];
      } catch {
        // Its module threw before it got this far, and the app caught that.
        return [];
      }
    });
}

/** It calls no getter: one may be there to demand a secret. */
function inside(value: unknown, found: Export): Found[] {
  if (isElement(value) || !(Array.isArray(value) || isPlainObject(value))) return [];
  const keys = Object.keys(value);
  if (keys.length > MAX_MEMBERS) return [];
  return keys.map((key): Found => {
    const step = Array.isArray(value) ? { index: Number(key), length: value.length } : key;
    const member: unknown = Object.getOwnPropertyDescriptor(value, key)?.value;
    return [member, { ...found, steps: [...found.steps, step] }];
  });
}

export function isProjectFile(file: string): boolean {
  if (file.split(path.sep).includes('node_modules') || !/\.[cm]?[jt]sx?$/.test(file)) return false;
  return !isInside(file, path.join(PACKAGE_ROOT, 'dist'));
}

/** Reads the modules that are already loaded. `entries` are the app's module and its route files. */
export async function loadedExports(entries: string[]): Promise<ProjectExports> {
  const modules = new Map<string, unknown>();
  for (const [file, module] of Object.entries(createRequire(__filename).cache)) {
    if (isProjectFile(file)) modules.set(file, module?.exports);
  }
  if (entries.some((file) => !modules.has(file) || !isCommonJs(file))) {
    const loading = (await scriptUrls()).map(async (url) => {
      const file = fileURLToPath(url);
      if (!isProjectFile(file) || modules.has(file)) return;
      modules.set(file, await import(url).catch(() => undefined));
    });
    await Promise.all(loading);
  }
  return new ProjectExports(modules);
}

/** Node has no list of its ES modules, but V8 has. This session opens no port. */
async function scriptUrls(): Promise<string[]> {
  const session = new (await import('node:inspector')).Session();
  const urls: string[] = [];
  session.connect();
  session.on('Debugger.scriptParsed', ({ params: { url, isModule } }) => {
    if (isModule && url.startsWith('file:')) urls.push(url);
  });
  session.post('Debugger.enable');
  session.disconnect();
  return urls;
}
