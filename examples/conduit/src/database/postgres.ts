import { PostgresDialect, type Dialect } from 'kysely';
import { Pool } from 'pg';

export function postgresDialect(url: string, onLost: (error: Error) => void): Dialect {
  const pool = new Pool({ connectionString: url, connectionTimeoutMillis: 10_000 });
  // An "error" event with no listener ends the process. The pool replaces a lost connection, and
  // repeats the event of an idle one.
  pool.on('connect', (client) => client.on('error', onLost));
  pool.on('error', () => undefined);
  return new PostgresDialect({ pool });
}
