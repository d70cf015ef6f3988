import { statSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { Kysely, sql, type Migration } from 'kysely';
import { JWT_SECRET } from '../src/auth/jwt-secret.js';
import { migrate, MIGRATIONS } from '../src/database/migrate.js';
import { postgresDialect } from '../src/database/postgres.js';
import { sqliteDialect } from '../src/database/sqlite.js';
import type { Database } from '../src/database/tables.js';
import { Client } from './support/client.js';
import { startConduit } from './support/conduit.js';
import { atEnd, emptySqlite, onEachDatabase, type DatabaseEnv } from './support/databases.js';

/** Connects without migrating. */
function connect(env: DatabaseEnv, statements: string[] = []): Database {
  const dialect =
    'DATABASE_URL' in env
      ? postgresDialect(env.DATABASE_URL, () => {})
      : sqliteDialect(env.DATABASE_FILE);
  const db: Database = new Kysely({ dialect, log: ({ query }) => void statements.push(query.sql) });
  atEnd(() => db.destroy());
  return db;
}

const tableNames = async (db: Database) =>
  (await db.introspection.getTables()).map(({ name }) => name);

const addNotes: Migration = {
  up: (db) => db.schema.createTable('notes').addColumn('text', 'text').execute(),
};

// Rows as the first release wrote them. Never update these: later releases must keep reading them.
const TIME = '2026-01-02T03:04:05.678Z';
const FIRST_RELEASE = [
  `insert into users values ('u1', 'ann', 'Ann@example.com', 'ann@example.com',
    'scrypt:16384:8:5:kq3V0bq0mJ1e5yJ9m2Yx8Q:76d4NeNp2pFgwHSP8ZHdqOUVqH-Pl3y6zwQlmAUd9-s', 'Cook', '')`,
  `insert into follows values ('u1', 'u1')`,
  `insert into articles (slug, title, description, body, author_id, created_at, updated_at)
    values ('pasta', 'Pasta', 'In short', 'In full', 'u1', '${TIME}', '${TIME}')`,
  `insert into article_tags values (1, 'food')`,
  `insert into favorites values (1, 'u1')`,
  `insert into comments (article_id, author_id, body, created_at, updated_at)
    values (1, 'u1', 'Good', '${TIME}', '${TIME}')`,
];

onEachDatabase('stored data', (empty) => {
  // A new migration adds a snapshot. One that changes means that a released migration was edited.
  it('is made by the same statements as when each migration was released', async () => {
    const statements: string[] = [];
    const db = connect(await empty(), statements);
    for (const [name, migration] of Object.entries(MIGRATIONS)) {
      await migration.up(db);
      expect(statements.splice(0).join(';\n')).toMatchSnapshot(name);
    }
  });

  it('opens a database of the first release', async () => {
    const env = await empty();
    const db = connect(env);
    await migrate(db, { '0001-first-tables': MIGRATIONS['0001-first-tables'] });
    for (const statement of FIRST_RELEASE) await sql.raw(statement).execute(db);

    const ann = await (await startConduit(env)).guest.logIn('ann');
    const author = { username: 'ann', bio: 'Cook', following: true };
    expect((await ann.call('GET /articles/feed')).articles).toMatchObject([
      { slug: 'pasta', tagList: ['food'], createdAt: TIME, favoritesCount: 1, author },
    ]);
    expect(
      await ann.call('GET /articles/{slug}/comments', { at: { slug: 'pasta' } }),
    ).toMatchObject({
      comments: [{ id: 1, body: 'Good', author }],
    });
  });

  it('runs a new migration once, and then refuses the older release', async () => {
    const env = await empty();
    const db = connect(env);
    await migrate(db);
    await migrate(db, { ...MIGRATIONS, '9999-notes': addNotes });
    await migrate(db, { ...MIGRATIONS, '9999-notes': addNotes });
    expect(await tableNames(db)).toContain('notes');
    await expect(startConduit(env)).rejects.toThrow(/9999-notes/);
  });

  it('undoes a migration that fails halfway', async () => {
    const db = connect(await empty());
    await migrate(db);
    const up: Migration['up'] = (db) =>
      addNotes.up(db).then(() => Promise.reject(new Error('Halfway')));
    await expect(migrate(db, { ...MIGRATIONS, '9999-notes': { up } })).rejects.toThrow('Halfway');
    expect(await tableNames(db)).not.toContain('notes');
    await migrate(db, { ...MIGRATIONS, '9999-notes': addNotes });
  });

  it('keeps a generated secret over a restart, and shares it with no other database', async () => {
    const env = await empty();
    const first = await startConduit(env);
    const { token } = await first.guest.register('ann');
    await first.app.close();

    const { app, guest } = await startConduit(env);
    expect(await new Client(guest.origin, token).status('GET /user')).toBe(200);
    const other = await startConduit(await empty());
    expect(other.app.get(JWT_SECRET)).not.toBe(app.get(JWT_SECRET));
  });

  it('prefers JWT_SECRET to the stored secret, and does not store it', async () => {
    const env = await empty();
    const { token } = await (await startConduit(env)).guest.register('ann');
    const secret = 'a configured secret of some length';
    const { app, db, guest } = await startConduit({ ...env, JWT_SECRET: secret });
    expect(app.get(JWT_SECRET)).toBe(secret);
    expect(await new Client(guest.origin, token).status('GET /user')).toBe(401);
    const stored = await db.selectFrom('secrets').selectAll().execute();
    expect(JSON.stringify(stored)).not.toContain(secret);
  });
});

describe('a new SQLite file', () => {
  (process.platform === 'win32' ? it.skip : it)('can be read by its owner alone', async () => {
    const env = await emptySqlite();
    await startConduit(env);
    for (const ending of ['', '-wal']) {
      expect(statSync(env.DATABASE_FILE + ending).mode & 0o077).toBe(0);
    }
  });
});
