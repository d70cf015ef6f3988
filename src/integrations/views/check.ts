import fs from 'node:fs';
import path from 'node:path';
import { candidatesFor, findFolder, invalidProp, type Fault } from '../seam';
import { engineName, foldersOf, type ViewsProps } from './props';

const WITH_LAYOUTS = ['ejs', 'handlebars', 'dot', 'eta'];

/** The mistakes in where one `Views` looks for its templates. */
export function templateFaults(props: ViewsProps, roots: string[]): Fault[] {
  const folders = foldersOf(props);
  const missing = folders.filter((folder) => !findFolder(folder, roots));
  if (missing.length > 0) return missing.map((folder) => notFound(folder, roots));
  if (folders.length > 1 && engineName(props) !== 'nunjucks') {
    return [invalidProp('Only nunjucks takes a list of roots.', 'Give <Views> one folder.')];
  }
  if (props.layout === undefined) return [];
  const file = path.join(findFolder(folders[0] as string, roots) as string, props.layout);
  return [noLayouts(props) ?? missingLayout(file) ?? []].flat();
}

/** The fault of asking for a layout, if the plugin has none for the engine. */
export function noLayouts(props: ViewsProps): Fault | undefined {
  const engine = engineName(props);
  if (WITH_LAYOUTS.includes(engine)) return undefined;
  return invalidProp(
    `The prop "layout" works with ${WITH_LAYOUTS.join(', ')}, but the engine is ${engine}.`,
    "Remove it, and use the engine's own inheritance or partials.",
  );
}

/** Any extension will do here, as several options have a say in which one the plugin takes. */
function missingLayout(file: string): Fault | undefined {
  const { dir, name } = path.parse(file);
  const neighbours = findFolder('.', [dir]) ? fs.readdirSync(dir) : [];
  if (neighbours.some((other) => other === name || other.startsWith(`${name}.`))) return undefined;
  return invalidProp(`The layout ${file} does not exist.`, 'Name a file beneath the root.');
}

function notFound(folder: string | URL, roots: string[]): Fault {
  return {
    code: 'TAG_FOLDER_NOT_FOUND',
    summary: `The root of <Views>, "${String(folder)}", is not a folder.`,
    details: candidatesFor(folder, roots).map((candidate) => `Looked for ${candidate}`),
    fix: 'Create it, or correct the path. A relative one starts from the root of <Server>. A bundler does not copy it: deploy it beside the bundle.',
  };
}
