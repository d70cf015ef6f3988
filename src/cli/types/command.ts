import type { Inspection } from '../../app/inspect';
import { displayFile } from '../../errors/place';
import { countOf } from '../reports/names';
import { paint, print, printAside } from '../terminal';
import { Generation } from './generate';
import { writeFolder } from './types-folder';

/** Writes the types of a sound app, and says which could not be found. */
export async function writeTypes(app: Inspection, appFile: string): Promise<void> {
  const generation = await Generation.of(app, appFile);
  const changes = writeFolder(generation.folder, generation.files());
  printNotes(generation);
  const outcome =
    changes === 0 ? 'are up to date' : `were written (${countOf(changes, 'file')} changed)`;
  print(`The types in ${displayFile(generation.folder)} ${outcome}.`);
}

export function printNotes({ draft }: Generation): void {
  for (const note of draft.notes)
    printAside(`${paint('yellow', 'warning:', process.stderr)} ${note}`);
}
