import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CompiledQuery, SqliteAdapter, SqliteDialect, SqliteDriver } from 'kysely';
import type { DatabaseConnection, Dialect } from 'kysely';
import { BUSY_TIMEOUT, isBusy, openConnection, SqliteFile } from './sqlite-file.js';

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

async function connect(file: string): Promise<SqliteFile> {
  if (file !== ':memory:') createPrivately(file);
  await useWriteAheadLog(file);
  return new SqliteFile(file);
}

/** The file holds password hashes and the key that signs tokens. */
function createPrivately(file: string): void {
  if (existsSync(file)) return;
  mkdirSync(path.dirname(file), { recursive: true });
  closeSync(openSync(file, 'a', 0o600));
}

/** When two processes switch a new file at once, SQLite refuses one without waiting. */
async function useWriteAheadLog(file: string): Promise<void> {
  const deadline = Date.now() + BUSY_TIMEOUT;
  for (;;) {
    const connection = openConnection(file);
    try {
      connection.exec('pragma journal_mode = wal');
      return;
    } catch (error) {
      if (!isBusy(error) || Date.now() > deadline) throw error;
    } finally {
      connection.close();
    }
    await setTimeout(20);
  }
}
