import { Migrator, type Migration } from 'kysely';
import * as firstTables from './migrations/0001-first-tables.js';
import type { Database } from './tables.js';

/** Append only: databases have run these, so never edit, rename or remove one. */
export const MIGRATIONS: Record<string, Migration> = {
  '0001-first-tables': firstTables,
};

/** Runs the pending migrations in one transaction, under a lock that other processes wait for. */
export async function migrate(db: Database, migrations = MIGRATIONS): Promise<void> {
  const provider = { getMigrations: async () => migrations };
  const { error } = await new Migrator({ db, provider }).migrateToLatest();
  if (error) throw error;
}
