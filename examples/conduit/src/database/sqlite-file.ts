import type { SqliteDatabase, SqliteStatement } from 'kysely';
import Sqlite from 'libsql';

/** How long to wait while another process writes, in milliseconds. */
export const BUSY_TIMEOUT = 10_000;

export function openConnection(file: string): Sqlite.Database {
  const connection = new Sqlite(file);
  connection.exec(`pragma busy_timeout = ${BUSY_TIMEOUT}; pragma foreign_keys = on`);
  return connection;
}

/** Whether SQLite gave up waiting for another process. */
export function isBusy(error: unknown): boolean {
  return error instanceof Sqlite.SqliteError && error.code.startsWith('SQLITE_BUSY');
}

/**
 * A connection that is replaced after it has timed out on a lock. libsql leaves that statement
 * unfinished, and later writes on the same connection would report success but never commit.
 */
export class SqliteFile implements SqliteDatabase {
  private connection: Sqlite.Database;

  constructor(private readonly file: string) {
    this.connection = openConnection(file);
  }

  get inTransaction(): boolean {
    return this.connection.inTransaction;
  }

  prepare(sql: string): SqliteStatement {
    const statement = this.connection.prepare(sql);
    return {
      reader: statement.reader,
      all: (values) => this.attempt(() => statement.all(values)),
      run: (values) => this.attempt(() => statement.run(values)),
      iterate: (values) => this.attempt(() => statement.all(values)).values(),
    };
  }

  close(): void {
    this.connection.close();
  }

  private attempt<Result>(execute: () => Result): Result {
    try {
      return execute();
    } catch (error) {
      if (isBusy(error) && !this.inTransaction) {
        const spoiled = this.connection;
        this.connection = openConnection(this.file);
        spoiled.close();
      }
      throw error;
    }
  }
}
