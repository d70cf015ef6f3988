import { Kysely } from 'kysely';
import type { HandlerProps } from 'tagliatelle';
import type { Config } from '../config.js';
import { migrate } from './migrate.js';
import { postgresDialect } from './postgres.js';
import { sqliteDialect } from './sqlite.js';
import type { Database } from './tables.js';

/** Connects to PostgreSQL or SQLite, and brings the tables up to date. */
export async function openDatabase(config: Config, log: HandlerProps['log']): Promise<Database> {
  const dialect = config.databaseUrl
    ? postgresDialect(config.databaseUrl, ({ message }) =>
        log.warn(`A connection to PostgreSQL was lost: ${message}`),
      )
    : sqliteDialect(config.databaseFile);
  const db: Database = new Kysely({ dialect });
  try {
    await migrate(db);
    return db;
  } catch (error) {
    await db.destroy();
    throw error;
  }
}
