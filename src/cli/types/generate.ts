import path from 'node:path';
import type { Inspection } from '../../app/inspect';
import { isInside } from '../../plan/folders/locate';
import { Draft } from './draft';
import { FunctionTypes } from './function-types';
import { quoted, specifierOf } from './printing';
import { loadedExports, type ProjectExports } from './project-exports';
import { References } from './references';
import { createParser, type Parse } from './source/syntax';
import { folderFor, HEADER, type Files } from './types-folder';

/** A sound app that is loaded, with the means to find its values in its sources. */
export interface Subject {
  app: Inspection;
  file: string;
  exports: ProjectExports;
  parse: Parse;
}

export async function subjectOf(app: Inspection, file: string): Promise<Subject> {
  const routeFiles = app.plan.routes.flatMap(({ declaration }) => declaration.file ?? []);
  return {
    app,
    file,
    exports: await loadedExports([file, ...routeFiles]),
    parse: await createParser(),
  };
}

/** The files of an app's `.tagliatelle` folder, and a note for each type that was not found. */
export function generateTypes({ app, file, exports, parse }: Subject): {
  files: Files;
  notes: string[];
} {
  const folder = folderFor(file);
  const draft = new Draft(new References(folder, exports, parse));
  const functions = new FunctionTypes(draft, app);
  const modules = exportedFunctions([...functions.places.keys()], exports, path.dirname(file));
  const propsFiles = [...modules].map(([stem, names]) => {
    const fields = [...names].map(([name, called]) => ({ name, type: functions.propsOf(called) }));
    const { declarations } = draft;
    return propsFile(
      folder,
      stem,
      declarations.defineInterface(declarations.reserve('In', stem), fields),
    );
  });
  return { files: new Map([...draft.files(), ...propsFiles]), notes: [...draft.notes] };
}

/** By module, as its path from `base` with no ending, and then by the export's name. */
function exportedFunctions(
  functions: object[],
  exports: ProjectExports,
  base: string,
): Map<string, Map<string, object>> {
  const modules = new Map<string, Map<string, object>>();
  for (const called of functions) {
    const found = exports.of(called);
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

function propsFile(folder: string, stem: string, type: string): [file: string, text: string] {
  const own = path.join(folder, path.dirname(stem), '+types');
  const tree = quoted(specifierOf(path.join(folder, 'tree.ts'), own));
  return [
    path.join(own, `${path.basename(stem)}.d.ts`),
    `${HEADER}import type { ${type} as Exports } from ${tree};\n\n` +
      '/** The props of the export `Name`, from its place in the tree. */\n' +
      'export type Props<Name extends keyof Exports> = Exports[Name];\n',
  ];
}
