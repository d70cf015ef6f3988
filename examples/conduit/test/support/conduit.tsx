import { createTestApp, type TestAppBuilder } from 'tagliatelle/testing';
import App from '../../src/app.js';
import { Passwords } from '../../src/auth/passwords.js';
import type { Database } from '../../src/database/tables.js';
import { Client } from './client.js';
import { atEnd, type DatabaseEnv } from './databases.js';

class QuickPasswords extends Passwords {
  protected override readonly cost = { N: 16, r: 8, p: 1 };
}

/** Starts the real tree on loopback, with cheap hashes and any other overrides, for one test. */
export async function startConduit(
  env: DatabaseEnv & NodeJS.ProcessEnv,
  override = (builder: TestAppBuilder) => builder,
) {
  const builder = createTestApp(<App env={env} />)
    .overrideProvider(Passwords)
    .useClass(QuickPasswords);
  const app = await override(builder).compile();
  atEnd(() => app.close());
  return { app, db: app.get<Database>('db'), guest: new Client(await app.listen()) };
}
