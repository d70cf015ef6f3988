import type { Inspection } from '../../app/inspect';
import { printWarning } from '../terminal';
import { usesTypes } from './types-folder';

/** For each run of `dev`. A fault leaves the last good types, and a failure here never stops the app. */
export async function keepTypesFresh(app: Inspection, file: string): Promise<void> {
  if (app.faults.length > 0 || !usesTypes(file)) return;
  try {
    const { subjectOf } = await import('./generate.js');
    (await import('./command.js')).refreshTypes(await subjectOf(app, file));
  } catch (error) {
    printWarning(`The types were not updated. ${(error as Error).message}`);
  }
}
