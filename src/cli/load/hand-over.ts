import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { displayFile } from '../../errors/place';
import { PACKAGE_ROOT } from '../manifest';
import { Mistake } from '../mistake';

/**
 * Passes the command to the copy of the framework that the app imports, unless that is this one.
 * One copy cannot run the plugins and integrations of another.
 */
export function handOver(appFile: string): boolean {
  const load = createRequire(appFile);
  let root: string;
  try {
    root = path.dirname(load.resolve('tagliatelle/package.json'));
  } catch {
    throw new Mistake(
      `${displayFile(appFile)} cannot import tagliatelle. Install the project's dependencies first.`,
    );
  }
  if (fs.realpathSync(root) === fs.realpathSync(PACKAGE_ROOT)) return false;

  const main = path.join(root, 'dist/cli/main.js');
  if (!fs.existsSync(main)) {
    throw new Mistake(
      `The app imports ${displayFile(root)}, which is not a build of this framework.`,
    );
  }
  load(main);
  return true;
}
