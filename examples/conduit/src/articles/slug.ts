import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import type { Database } from '../database/tables.js';
import { violates } from '../database/violations.js';

/**
 * Calls `write` with a slug made from the title and, if another article has that one, again with a
 * random ending. It needs a transaction.
 */
export async function withFreeSlug<Result>(
  transaction: Database,
  title: string,
  write: (slug: string) => Promise<Result>,
): Promise<Result> {
  const slug = slugOf(title);
  // GET /articles/feed would hide an article of that name.
  if (slug !== 'feed') {
    // Without a savepoint, PostgreSQL abandons the whole transaction at the first error.
    await sql`savepoint slug`.execute(transaction);
    try {
      return await write(slug);
    } catch (error) {
      if (!violates(error, 'unique')) throw error;
      await sql`rollback to savepoint slug`.execute(transaction);
    }
  }
  return write(`${slug}-${randomBytes(6).toString('hex')}`);
}

/** ASCII only, because clients put a slug into a URL without encoding it. */
function slugOf(title: string): string {
  const plain = title.normalize('NFKD').replace(/[\p{Mark}'’]/gu, '');
  const words = plain.toLowerCase().match(/[a-z0-9]+/g) ?? ['article'];
  return words.join('-').slice(0, 100).replace(/-$/, '');
}
