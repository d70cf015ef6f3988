import { HttpError, Inject, Injectable } from 'tagliatelle';
import type { Connection } from './database.js';

export interface Note {
  id: number;
  text: string;
}

@Injectable()
export class NotesService {
  constructor(@Inject('db') private readonly db: Connection) {}

  list(): Note[] {
    return this.db.prepare('SELECT * FROM notes ORDER BY id').all() as Note[];
  }

  find(id: string): Note {
    return this.one('SELECT * FROM notes WHERE id = ?', id);
  }

  create(text: string): Note {
    return this.write('INSERT INTO notes (text) VALUES (?) RETURNING *', text);
  }

  update(id: string, text: string): Note {
    return this.write('UPDATE notes SET text = ? WHERE id = ? RETURNING *', text, id);
  }

  remove(id: string): void {
    this.write('DELETE FROM notes WHERE id = ? RETURNING *', id);
  }

  // The lock is taken first: after a statement itself meets a lock, libsql drops later writes.
  private write(sql: string, ...values: string[]): Note {
    return this.db.transaction(() => this.one(sql, ...values)).immediate();
  }

  private one(sql: string, ...values: string[]): Note {
    const [note] = this.db.prepare(sql).all(values) as Note[];
    if (!note) throw new HttpError(404, 'No such note');
    return note;
  }
}
