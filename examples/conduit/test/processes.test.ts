import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { run, start } from '../../../test/support/commands.js';
import { describeWithRedis, startRedis } from '../../../test/support/redis.js';
import { unpackInto } from '../../../test/support/tarball.js';
import { Client } from './support/client.js';
import { atEnd, emptySqlite, onEachDatabase } from './support/databases.js';

const SLOW = 180_000;
const root = path.join(__dirname, '..', '..', '..');
let cwd: string;

// What `npm run conduit` builds, in a folder of its own: other tests rebuild the real dist.
beforeAll(async () => {
  cwd = mkdtempSync(path.join(tmpdir(), 'conduit-build-'));
  await unpackInto(cwd);
  symlinkSync(path.join(root, 'node_modules'), path.join(cwd, 'node_modules'), 'junction');
  const tsc = [require.resolve('typescript/bin/tsc'), '--noCheck', '--declaration', 'false'];
  const args = [...tsc, '-p', 'examples/conduit', '--outDir', path.join(cwd, 'conduit')];
  await run(process.execPath, args, { cwd: root });
}, SLOW);

afterAll(() => rmSync(cwd, { recursive: true }));

async function launch(settings: NodeJS.ProcessEnv) {
  const unset = { DATABASE_URL: '', REDIS_URL: '', JWT_SECRET: '' };
  const env = { ...unset, PORT: '0', HOST: '127.0.0.1', ...settings };
  const server = start(process.execPath, ['conduit/main.js'], { cwd, env });
  atEnd(() => server.stop());
  const [, origin] = await server.waitFor(/Conduit is at (http:\/\/127\.0\.0\.1:\d+)\/api/);
  return new Client(origin);
}

onEachDatabase('several processes', (empty) => {
  it(
    'start at once on an empty database, agree on tokens, and write side by side',
    async () => {
      const env = await empty();
      const guests = await Promise.all([launch(env), launch(env), launch(env)]);
      const { token } = await guests[0].register('ann');
      await Promise.all(
        guests.flatMap(({ origin }) =>
          Array.from({ length: 10 }, () => new Client(origin, token).publish('Pasta', ['food'])),
        ),
      );
      expect(
        (await guests[1].call('GET /articles', { query: { tag: 'food' } })).articlesCount,
      ).toBe(30);
    },
    SLOW,
  );
});

describeWithRedis('processes with one REDIS_URL', () => {
  it(
    'share their rate limits',
    async () => {
      const redis = await startRedis();
      atEnd(() => redis.stop());
      const limits = { REDIS_URL: redis.url, RATE_LIMIT: '4', SIGN_IN_RATE_LIMIT: '1' };
      const env = { ...(await emptySqlite()), ...limits };
      const [first, second] = await Promise.all([launch(env), launch(env)]);
      expect([
        await first.status('POST /users/login'),
        await second.status('POST /users/login'),
        await first.status('GET /tags'),
        await second.status('GET /tags'),
        await first.status('GET /tags'),
      ]).toEqual([422, 429, 200, 200, 429]);
    },
    SLOW,
  );
});
