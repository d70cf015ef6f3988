import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach, describe } from '@jest/globals';
import { Client } from 'pg';

/** The variables that point Conduit at one database. */
export type DatabaseEnv = { DATABASE_FILE: string } | { DATABASE_URL: string };

const cleanUps: (() => Promise<unknown>)[] = [];

/** Runs when the test ends, last registered first. */
export const atEnd = (cleanUp: () => Promise<unknown>) => void cleanUps.unshift(cleanUp);

afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});

export async function emptySqlite() {
  const folder = await mkdtemp(path.join(tmpdir(), 'conduit-'));
  atEnd(() => rm(folder, { recursive: true }));
  return { DATABASE_FILE: path.join(folder, 'conduit.db') };
}

const cluster = process.env.TEST_POSTGRES_URL;

export async function administer(statement: string) {
  const client = new Client(cluster);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

export async function emptyPostgres() {
  const name = `conduit_${randomUUID().replaceAll('-', '')}`;
  await administer(`create database ${name}`);
  atEnd(() => administer(`drop database ${name} with (force)`));
  return { DATABASE_URL: Object.assign(new URL(cluster ?? ''), { pathname: name }).href };
}

export function onPostgres(title: string, tests: () => void) {
  if (cluster) return describe(`${title} on PostgreSQL`, tests);
  if (process.env.REQUIRE_POSTGRES === '1') {
    throw new Error('REQUIRE_POSTGRES is set, but TEST_POSTGRES_URL is not.');
  }
  process.stderr.write(`Skipping "${title} on PostgreSQL": TEST_POSTGRES_URL is not set.\n`);
  describe.skip(`${title} on PostgreSQL`, tests);
}

/** Declares the same tests for both databases. `empty` makes one that lasts for a test. */
export function onEachDatabase(title: string, tests: (empty: () => Promise<DatabaseEnv>) => void) {
  describe(`${title} on SQLite`, () => tests(emptySqlite));
  onPostgres(title, () => tests(emptyPostgres));
}
