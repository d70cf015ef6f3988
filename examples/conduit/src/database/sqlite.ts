import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CompiledQuery, SqliteAdapter, SqliteDialect, SqliteDriver } from 'kysely';
import type { DatabaseConnection, Dialect } from 'kysely';
import Sqlite from 'libsql';

/** How long to wait while another process writes, in milliseconds. */
const BUSY_TIMEOUT = 10_000;

class ImmediateDriver extends SqliteDriver {
  // A plain BEGIN that reads and then writes fails at once if another process wrote in between.
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin immediate'));
  }
}

class TransactionalAdapter extends SqliteAdapter {
  // Kysely then migrates in a transaction, whose write lock keeps other processes waiting.
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

/** One connection, which Kysely lends to one query or one transaction at a time. */
export function sqliteDialect(file: string): Dialect {
  const config = { database: () => connect(file) };
  const standard = new SqliteDialect(config);
  return {
    createDriver: () => new ImmediateDriver(config),
    createAdapter: () => new TransactionalAdapter(),
    createQueryCompiler: () => standard.createQueryCompiler(),
    createIntrospector: (db) => standard.createIntrospector(db),
  };
}

async function connect(file: string): Promise<Sqlite.Database> {
  if (file !== ':memory:') createPrivately(file);
  const connection = new Sqlite(file);
  try {
    connection.exec(`pragma busy_timeout = ${BUSY_TIMEOUT}; pragma foreign_keys = on`);
    await useWriteAheadLog(connection);
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

/** The file holds password hashes and the key that signs tokens. */
function createPrivately(file: string): void {
  if (existsSync(file)) return;
  mkdirSync(path.dirname(file), { recursive: true });
  closeSync(openSync(file, 'a', 0o600));
}

/** When two processes switch a new file at once, SQLite refuses one without waiting. */
async function useWriteAheadLog(connection: Sqlite.Database): Promise<void> {
  const deadline = Date.now() + BUSY_TIMEOUT;
  for (;;) {
    try {
      connection.exec('pragma journal_mode = wal');
      return;
    } catch (error) {
      const isBusy = error instanceof Sqlite.SqliteError && error.code.startsWith('SQLITE_BUSY');
      if (!isBusy || Date.now() > deadline) throw error;
      await setTimeout(20);
    }
  }
}
