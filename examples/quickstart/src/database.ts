import path from 'node:path';
import Database from 'libsql';

export type Connection = Database.Database;

// Beside src and dist, so that a rebuild keeps the notes.
const defaultFile = path.join(__dirname, '..', 'notes.db');

/** Opens the SQLite file, and creates it on the first run. */
export function openDatabase(file = process.env.DATABASE_FILE || defaultFile): Connection {
  const db = new Database(file);
  db.exec(
    'CREATE TABLE IF NOT EXISTS notes (id INTEGER PRIMARY KEY AUTOINCREMENT, text TEXT NOT NULL)',
  );
  return db;
}
