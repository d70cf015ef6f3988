import fs from 'node:fs';
import path from 'node:path';
import { Mistake } from '../mistake';

export const DEFAULT_APP = 'src/app.tsx';

/** The real path of the app's module. */
export function findApp(given: string): string {
  const stats = fs.existsSync(given) ? fs.statSync(given) : undefined;
  if (stats?.isFile()) return fs.realpathSync(given);
  if (stats) {
    const example = path.join(given, path.basename(given) === 'src' ? 'app.tsx' : DEFAULT_APP);
    throw new Mistake(`${given} is a folder. Name the app's module, such as ${example}.`);
  }
  throw new Mistake(
    `There is no ${given}. Name the module that exports your app, or make a project with "tagliatelle init <dir>".`,
  );
}
