import path from 'node:path';
import type { Fault } from '../../errors/fault';
import { displayFile, locationOf } from '../../errors/place';
import type { Component } from '../../jsx/element';
import type { Expansion } from '../expansion';
import { expandAround } from './config-component';
import { FileMount } from './mount-file';
import { candidatesFor, findFolder } from './locate';
import { listingOf } from './listing';
import { omissions, placeModules, type ModuleList } from './module-list';
import { loadListed, loadModule, type ModuleExports } from './load-module';
import { ancestorsOf, isKind } from '../nodes';
import type { PlanNode } from '../plan';
import { configExportMistakes, exportMistakes } from './route-exports';
import { configIn, scanFolder, skippedIn, type RouteFile, type RouteFolder } from './scan-folder';
import { looksLikeGuard, unimported, unreadGuard } from './unread-guards';
import { joinUrl } from '../url';

interface Origin {
  dir: string | URL;
  modules?: ModuleList | undefined;
}

interface Contents {
  folder: RouteFolder;
  /** The folder as the disk has it. A bundle is deployed without one. */
  onDisk: RouteFolder | undefined;
  open: (file: string) => Promise<ModuleExports>;
}

type Report = (fault: Fault) => void;

/** Expands a `Routes` tag into a node for each `_config`, middleware and handler in its folder. */
export async function mountFolder(
  node: PlanNode,
  origin: Origin,
  expansion: Expansion,
): Promise<void> {
  const { dir } = origin;
  const report: Report = (fault) => expansion.report({ place: node, ...fault });
  let contents: Contents | undefined;
  try {
    contents = contentsOf(origin, expansion, report);
  } catch (cause) {
    const summary = `The route folder ${String(dir)} cannot be read.`;
    return report({ code: 'TAG_FOLDER_NOT_FOUND', summary, fix: 'Mend the cause above.', cause });
  }
  if (!contents) return;
  const { folder, onDisk, open } = contents;
  const mounted = (node.folder = folder.dir);
  if (ancestorsOf(node).some((above) => above.folder === mounted)) return report(mountsItself(dir));
  if (onDisk) {
    warnOfConfigAbove(node, mounted, expansion);
    warnOfUnreadGuards(node, onDisk, expansion);
  }
  await new FolderMount(mounted, open, expansion).folder(folder, '', node);
}

function contentsOf(
  { dir, modules }: Origin,
  expansion: Expansion,
  report: Report,
): Contents | undefined {
  const roots = expansion.roots();
  const found = findFolder(dir, roots);
  const onDisk = found === undefined ? undefined : scanFolder(found, report);
  if (modules === undefined) {
    return onDisk
      ? { folder: onDisk, onDisk, open: loadModule }
      : void report(folderNotFound(dir, roots));
  }
  const base = found ?? (candidatesFor(dir, roots)[0] as string);
  const placed = placeModules(modules, base, report);
  if (!placed) return undefined;
  const folder = scanFolder(base, report, listingOf(placed.keys()));
  const { faults, warnings } = omissions(folder, onDisk ?? folder);
  faults.forEach(report);
  for (const warning of warnings) expansion.warn(warning, warning);
  return { folder, onDisk, open: (file) => loadListed(placed.get(file)) };
}

export function folderNotFound(dir: string | URL, roots: string[]): Fault {
  return {
    code: 'TAG_FOLDER_NOT_FOUND',
    summary: `There is no folder ${String(dir)}.`,
    details: candidatesFor(dir, roots).map((candidate) => `Looked for ${candidate}`),
    fix: 'Correct the path, or say where it starts from with <Server root={__dirname}>. A bundle has no route files: run `tagliatelle modules` on the folder, and give <Routes> that list as "modules".',
  };
}

function mountsItself(dir: string | URL): Fault {
  return {
    code: 'TAG_INVALID_CONFIG',
    summary: `A _config mounts ${String(dir)}, which is the folder that it was loaded from.`,
    fix: "Render {children} instead: they are the folder's routes.",
  };
}

function warnOfConfigAbove(node: PlanNode, dir: string, expansion: Expansion): void {
  const config = path.dirname(dir) === dir ? undefined : configIn(path.dirname(dir));
  const applies = (above: PlanNode): boolean =>
    isKind(above, 'config') && above.declaration.file === config;
  if (config === undefined || ancestorsOf(node).some(applies)) return;
  expansion.warn(
    `${displayFile(config)} does not apply to ${node.label} or any folder mounted beside it, because it is above them. ` +
      'Move it into the folder, or mount its own folder instead.',
    config,
  );
}

function warnOfUnreadGuards(node: PlanNode, folder: RouteFolder, expansion: Expansion): void {
  const suspects = skippedIn(folder).filter((entry) => looksLikeGuard(path.basename(entry)));
  if (suspects.length === 0) return;
  const treeFiles = [node, ...ancestorsOf(node)].flatMap((at) => locationOf(at)?.file ?? []);
  for (const entry of unimported(suspects, folder.dir, [...new Set(treeFiles)])) {
    expansion.warn(unreadGuard(entry), entry);
  }
}

class FolderMount {
  constructor(
    private readonly base: string,
    private readonly open: Contents['open'],
    private readonly expansion: Expansion,
  ) {}

  /** `prefix` is the part of the folder's URL that no node above has taken. */
  async folder(folder: RouteFolder, prefix: string, parent: PlanNode): Promise<void> {
    const file = folder.config;
    if (file === undefined) return this.contents(folder, prefix, parent);

    const label = path.relative(this.base, file).replaceAll(path.sep, '/');
    const node = this.expansion.add({ kind: 'config', file, prefix }, label, { file }, parent);
    const exports = await this.load(file, parent, configExportMistakes);
    if (!exports) return;

    const fill = (inner: PlanNode): Promise<void> => this.contents(folder, '', inner);
    const lost = "This _config does not render its children, so its folder's routes are lost.";
    await expandAround(exports.default as Component, fill, {
      node,
      lost,
      expansion: this.expansion,
    });
  }

  private async contents(folder: RouteFolder, prefix: string, parent: PlanNode): Promise<void> {
    for (const file of folder.files) await this.file(file, prefix, parent);
    for (const inner of folder.folders) {
      await this.folder(inner, joinUrl(prefix, inner.segment), parent);
    }
  }

  private async file(
    { file, segment }: RouteFile,
    prefix: string,
    parent: PlanNode,
  ): Promise<void> {
    const exports = await this.load(file, parent, exportMistakes);
    if (!exports) return;
    await new FileMount(file, exports, joinUrl(prefix, segment), this.expansion).beneath(parent);
  }

  private async load(
    file: string,
    place: PlanNode,
    mistakesIn: (exports: ModuleExports) => Fault[],
  ): Promise<ModuleExports | undefined> {
    let exports: ModuleExports | undefined;
    let faults: Fault[];
    try {
      exports = await this.expansion.wait(this.open(file), `Loading ${displayFile(file)}`);
      faults = mistakesIn(exports);
    } catch (cause) {
      faults = [loadFailed(file, cause)];
    }
    for (const fault of faults) this.expansion.report({ ...fault, place, file });
    return faults.length === 0 ? exports : undefined;
  }
}

function loadFailed(file: string, cause: unknown): Fault {
  const needsCompiler = (Object(cause) as { code?: string }).code === 'ERR_UNKNOWN_FILE_EXTENSION';
  return {
    code: 'TAG_LOAD_FAILED',
    summary: `${path.basename(file)} failed to load.`,
    fix: needsCompiler
      ? 'Point `dir` at the compiled files, or run the app with `tagliatelle dev`.'
      : 'Mend the cause above. If the file is not a route, start its name with "_".',
    cause: cause ?? String(cause),
  };
}
