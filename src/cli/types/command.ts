import type { Inspection } from '../../app/inspect';
import { displayFile } from '../../errors/place';
import { countOf } from '../reports/names';
import { print, printWarning } from '../terminal';
import { generateTypes, subjectOf, type Subject } from './generate';
import { folderFor, settingsNote, writeFolder } from './types-folder';

/** Writes the types of a sound app, and says which could not be found. */
export async function writeTypes(app: Inspection, file: string): Promise<void> {
  const { files, notes } = generateTypes(await subjectOf(app, file));
  const changes = writeFolder(folderFor(file), files);
  for (const note of [...notes, ...settingsNote(file)]) printWarning(note);
  const where = displayFile(folderFor(file));
  print(
    changes === 0 ? `${where} is up to date.` : `Updated ${countOf(changes, 'file')} in ${where}.`,
  );
}

/** For another command to do in passing. It repeats no note while nothing has changed. */
export function refreshTypes(subject: Subject): void {
  const { files, notes } = generateTypes(subject);
  if (writeFolder(folderFor(subject.file), files) > 0) for (const note of notes) printWarning(note);
}
