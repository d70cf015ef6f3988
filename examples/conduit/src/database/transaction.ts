import { HttpError, type Next } from 'tagliatelle';
import type { Props } from './+types/transaction.js';
import { violates } from './violations.js';

/**
 * Makes `db` a transaction for everything beneath. It commits before the response is sent, and
 * rolls back on any error. Hiding the outer `db` matters on SQLite, where a query on that would
 * wait for ever for the one connection.
 */
export async function inTransaction({ db }: Props<'inTransaction'>, next: Next) {
  try {
    return await db.transaction().execute((transaction) => next({ db: transaction }));
  } catch (error) {
    // PostgreSQL lets another request delete an article between our read and our write.
    throw violates(error, 'foreign key') ? new HttpError(404, 'article not found') : error;
  }
}
