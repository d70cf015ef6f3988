import path from 'node:path';
import type { Inspection } from '../../app/inspect';
import { isInside } from '../../plan/folders/locate';
import { Draft } from './draft';
import { FunctionTypes } from './function-types';
import { quoted, specifierOf } from './printing';
import { loadedExports, type ProjectExports } from './project-exports';
import { References } from './references';
import { createParser } from './source/syntax';
import { folderFor, HEADER, type Files } from './types-folder';

export const KIT_IMPORT = 'import type * as $ from "tagliatelle/generated";';

/** The types of one app, as the files of its `.tagliatelle` folder. */
export class Generation {
  readonly folder: string;
  private readonly propsFiles: Files = new Map();

  private constructor(
    private readonly appFile: string,
    private readonly exports: ProjectExports,
    readonly draft: Draft,
    functions: FunctionTypes,
  ) {
    this.folder = folderFor(appFile);
    for (const [stem, names] of this.exportedFunctions(functions)) {
      const fields = [...names].map(([name, called]) => ({
        name,
        type: functions.propsOf(called),
      }));
      this.addPropsFile(
        stem,
        draft.declarations.defineInterface(draft.declarations.reserve('In', stem), fields),
      );
    }
  }

  static async of({ plan, graph }: Inspection, appFile: string): Promise<Generation> {
    const routeFiles = plan.routes.flatMap(({ declaration }) => declaration.file ?? []);
    const exports = await loadedExports([appFile, ...routeFiles]);
    const draft = new Draft(new References(folderFor(appFile), exports, await createParser()));
    return new Generation(appFile, exports, draft, new FunctionTypes(draft, plan, graph));
  }

  files(): Files {
    const { declarations, references } = this.draft;
    const tree = [KIT_IMPORT, ...declarations.list().map((text) => `export ${text}`)];
    const copies = [...references.copies.values()].filter(({ isEmpty }) => !isEmpty);
    const imports = `// @ts-nocheck\nimport type * as $tree from "./tree.js";\n`;
    return new Map([
      // Not a .d.ts: with skipLibCheck, a reference to what has been renamed would pass in silence.
      [path.join(this.folder, 'tree.ts'), `${HEADER}${tree.join('\n')}\n`],
      ...copies.map((copy): [string, string] => [copy.file, HEADER + imports + copy.text()]),
      ...this.propsFiles,
    ]);
  }

  /** By module, as its path from the app's folder with no ending, and then by the export's name. */
  private exportedFunctions({ places }: FunctionTypes): Map<string, Map<string, object>> {
    const base = path.dirname(this.appFile);
    const modules = new Map<string, Map<string, object>>();
    for (const called of places.keys()) {
      const found = this.exports.of(called);
      const direct = found.filter(({ steps }) => steps.length === 0);
      // The first function that is written inside a list of middleware goes by the list's name.
      const listed = found.filter(({ name }) => /^(?:middleware|[A-Z]+_MIDDLEWARE)$/.test(name));
      for (const { file, name } of direct.length > 0 ? direct : listed) {
        if (!isInside(file, base)) continue;
        const stem = path.relative(base, file).replace(/\.[^.]+$/, '');
        const names = modules.get(stem) ?? new Map<string, object>();
        if (!names.has(name)) modules.set(stem, names.set(name, called));
      }
    }
    return modules;
  }

  private addPropsFile(stem: string, type: string): void {
    const folder = path.join(this.folder, path.dirname(stem), '+types');
    const tree = quoted(specifierOf(path.join(this.folder, 'tree.ts'), folder));
    this.propsFiles.set(
      path.join(folder, `${path.basename(stem)}.d.ts`),
      `${HEADER}import type { ${type} as Exports } from ${tree};\n\n` +
        '/** The props of the export `Name`, from its place in the tree. */\n' +
        'export type Props<Name extends keyof Exports> = Exports[Name];\n',
    );
  }
}
