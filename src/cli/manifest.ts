import fs from 'node:fs';
import path from 'node:path';

export interface Manifest {
  name: string;
  version: string;
  files: string[];
  engines: Record<string, string>;
  devDependencies: Record<string, string>;
  allowScripts?: Record<string, boolean>;
}

/** The folder of the copy of the framework that is running. */
export const PACKAGE_ROOT = path.resolve(__dirname, '../..');

export function readManifest(): Manifest {
  return JSON.parse(fs.readFileSync(path.join(PACKAGE_ROOT, 'package.json'), 'utf8')) as Manifest;
}
