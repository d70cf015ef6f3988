import { randomBytes } from 'node:crypto';
import { createToken, type HandlerProps } from 'tagliatelle';
import type { Config } from '../config.js';
import type { Database } from '../database/tables.js';

export const JWT_SECRET = createToken<string>('JWT secret');

/** The configured secret, or else a random one that the first process stores for all the others. */
export async function loadJwtSecret(
  config: Config,
  db: Database,
  log: HandlerProps['log'],
): Promise<string> {
  if (config.jwtSecret) {
    if (config.jwtSecret.length < 32) log.warn('JWT_SECRET should have 32 characters or more.');
    return config.jwtSecret;
  }
  await db
    .insertInto('secrets')
    .values({ name: 'jwt', value: randomBytes(32).toString('base64url') })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  const stored = db.selectFrom('secrets').select('value').where('name', '=', 'jwt');
  return (await stored.executeTakeFirstOrThrow()).value;
}
