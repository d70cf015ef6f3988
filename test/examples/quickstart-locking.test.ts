import path from 'node:path';
import { openDatabase } from '../../examples/quickstart/src/database';
import { NotesService } from '../../examples/quickstart/src/notes-service';
import { folderWith } from '../support/route-folder';

it("keeps a note that is written after another process held the quickstart's file", () => {
  const file = path.join(folderWith({}), 'notes.db');
  const [own, other] = [openDatabase(file), openDatabase(file)];
  const notes = new NotesService(own);

  other.exec('BEGIN IMMEDIATE');
  expect(() => notes.create('Refused')).toThrow('locked');
  other.exec('COMMIT');
  notes.create('Kept');

  expect(new NotesService(other).list()).toEqual([{ id: 1, text: 'Kept' }]);
  own.close();
  other.close();
});
