import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE_ROOT, readManifest } from '../manifest';
import { Mistake } from '../mistake';
import { paint, print } from '../terminal';
import { isPublished, packFramework } from './pack';
import { projectFiles } from './project-files';

const TEMPLATE = 'examples/quickstart/';

/** Makes a project of the quickstart. If that fails, the folder is left as it was found. */
export function init(dir: string): void {
  if (dir.trim() === '') throw new Mistake('Name a folder for the project.');
  const target = path.resolve(dir);
  refuseUnlessEmpty(dir);
  let created: string | undefined;
  try {
    created = fs.mkdirSync(target, { recursive: true });
    fill(target);
  } catch (error) {
    for (const made of created ? [created] : contentsOf(target))
      fs.rmSync(made, { recursive: true });
    throw new Mistake(`The project cannot be made. ${(error as Error).message}`);
  }
  const steps = [
    ...(target === process.cwd() ? [] : [`cd ${quote(dir)}`]),
    'npm install',
    'npm run dev',
  ];
  print(`${paint('green', 'Made a project')} in ${target}. Next:\n\n  ${steps.join('\n  ')}\n`);
}

function refuseUnlessEmpty(dir: string): void {
  if (!fs.existsSync(dir)) return;
  if (!fs.statSync(dir).isDirectory())
    throw new Mistake(`${dir} is a file. Name a new or empty folder.`);
  if (contentsOf(dir).length > 0)
    throw new Mistake(`${dir} is not empty. Name a new or empty folder.`);
}

function contentsOf(dir: string): string[] {
  return fs.existsSync(dir) ? fs.readdirSync(dir).map((name) => path.join(dir, name)) : [];
}

function fill(target: string): void {
  const manifest = readManifest();
  // The published files only: in a checkout, a database and a build lie beside them.
  for (const entry of manifest.files.filter((name) => name.startsWith(TEMPLATE))) {
    const copy = path.join(target, entry.slice(TEMPLATE.length));
    fs.cpSync(path.join(PACKAGE_ROOT, entry), copy, { recursive: true, filter: isPublished });
  }
  const tarball = `vendor/${manifest.name}-${manifest.version}.tgz`;
  packFramework(manifest, path.join(target, tarball));
  for (const [name, text] of Object.entries(
    projectFiles(path.basename(target), tarball, manifest),
  )) {
    fs.writeFileSync(path.join(target, name), text);
  }
}

function quote(dir: string): string {
  if (/^[\w./\\:-]+$/.test(dir)) return dir;
  return /["$`!]/.test(dir) ? `'${dir.replaceAll("'", "'\\''")}'` : `"${dir}"`;
}
