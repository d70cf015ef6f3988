import { setTimeout } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { sql, type KyselyPlugin } from 'kysely';
import Sqlite from 'libsql';
import { HttpError } from 'tagliatelle';
import { Tags } from '../src/articles/tags.js';
import { Passwords } from '../src/auth/passwords.js';
import { openDatabase } from '../src/database/open-database.js';
import { newArticle, newUser } from './support/client.js';
import { startConduit } from './support/conduit.js';
import {
  administer,
  atEnd,
  emptyPostgres,
  emptySqlite,
  onEachDatabase,
  onPostgres,
} from './support/databases.js';

/** Holds up whoever calls `wait`, until the test opens it. */
function gate() {
  let arrive = () => {};
  let open = () => {};
  const reached = new Promise<void>((resolve) => (arrive = resolve));
  const opened = new Promise<void>((resolve) => (open = resolve));
  atEnd(async () => open());
  return { reached, open, wait: () => (arrive(), opened) };
}

const at = { slug: 'pasta' };
const tagged = { article: { ...newArticle('Rice'), tagList: ['grain'] } };

onEachDatabase('transactions', (empty) => {
  it('leaves nothing behind when a write fails halfway', async () => {
    const env = await empty();
    const healthy = await startConduit(env);
    const article = await (await healthy.guest.register('ann')).publish('Pasta', ['food']);

    class FailingTags extends Tags {
      override async replace(id: number, tags: string[]) {
        await super.replace(id, tags);
        throw new Error('The disk is full');
      }
    }
    const { guest } = await startConduit(env, (app) =>
      app.overrideProvider(Tags).useClass(FailingTags),
    );
    const ann = await guest.logIn('ann');
    const failure = { status: 500, body: { errors: { body: ['Internal Server Error'] } } };
    expect(await ann.send('POST /articles', { body: tagged })).toMatchObject(failure);
    expect(await ann.send('PUT /articles/{slug}', { at, body: tagged })).toMatchObject(failure);

    expect((await guest.call('GET /articles')).articlesCount).toBe(1);
    expect(await guest.call('GET /articles/{slug}', { at })).toEqual({ article });
    expect(await guest.call('GET /tags')).toEqual({ tags: ['food'] });
  });

  // Tags is provided once, above the interceptor. Only `rebinds` gives it the transaction.
  it('rolls back what a service above the transaction has written', async () => {
    const seen: string[][] = [];
    class RegretfulTags extends Tags {
      override async replace(id: number, tags: string[]) {
        await super.replace(id, tags);
        seen.push(await this.list());
        if (tags.includes('regret')) throw new HttpError(422, 'Refused');
      }
    }
    const { db, guest } = await startConduit(await empty(), (app) =>
      app.overrideProvider(Tags).useClass(RegretfulTags),
    );
    const ann = await guest.register('ann');
    await ann.publish('Pasta');
    const retag = (tag: string) =>
      ann.status('PUT /articles/{slug}', { at, body: { article: { tagList: [tag] } } });

    expect([await retag('food'), await retag('regret')]).toEqual([200, 422]);
    expect(seen).toEqual([['food'], ['regret']]);
    expect(await db.selectFrom('article_tags').select('tag').execute()).toEqual([{ tag: 'food' }]);
  });

  it('keeps other requests out of an open transaction, and out of its rollback', async () => {
    const { reached, open, wait } = gate();
    const replace = () => wait().then(() => Promise.reject(new HttpError(422, 'Refused')));
    const { guest } = await startConduit(await empty(), (app) =>
      app.overrideProvider(Tags).useValue({ replace, list: async () => [] }),
    );
    const ann = await guest.register('ann');
    const writing = ann.status('POST /articles', { body: tagged });
    await reached;

    const others = Promise.all([guest.call('GET /articles'), guest.register('bob')]);
    // On SQLite they wait for the connection, so they cannot be awaited yet.
    await Promise.race([others, setTimeout(300)]);
    open();
    const [list, bob] = await others;
    expect([await writing, list.articlesCount]).toEqual([422, 0]);
    expect(await bob.status('GET /user')).toBe(200);
  });

  it('serves writes while a password is being hashed', async () => {
    const { reached, open, wait } = gate();
    const env = await empty();
    await (await startConduit(env)).guest.register('ann');
    class SlowPasswords extends Passwords {
      override hash = () => wait().then(() => 'a hash');
    }
    const { guest } = await startConduit(env, (app) =>
      app.overrideProvider(Passwords).useClass(SlowPasswords),
    );
    const ann = await guest.logIn('ann');
    const hashing = Promise.all([
      guest.status('POST /users', { body: { user: newUser('bob') } }),
      ann.status('PUT /user', { body: { user: { password: 'another' } } }),
    ]);
    await reached;
    expect((await ann.publish('Pasta')).slug).toBe('pasta');
    open();
    expect(await hashing).toEqual([201, 200]);
  });

  it('loses nothing among more concurrent requests than there are connections', async () => {
    const { guest } = await startConduit(await empty());
    await (await guest.register('ann')).publish('Pasta');
    await Promise.all(
      Array.from({ length: 25 }, async (_, index) => {
        const user = await guest.register(`user${index}`);
        await Promise.all([
          user.publish('Pasta', ['food']),
          user.comment('pasta', 'Good'),
          user.call('POST /articles/{slug}/favorite', { at }),
          user.call('POST /articles/{slug}/favorite', { at }),
          user.call('GET /articles'),
        ]);
      }),
    );
    expect((await guest.call('GET /articles')).articlesCount).toBe(26);
    expect((await guest.call('GET /articles/{slug}', { at })).article.favoritesCount).toBe(25);
    expect((await guest.call('GET /articles/{slug}/comments', { at })).comments).toHaveLength(25);
  });

  it('answers 404, not 500, to writes that race with the deletion of their article', async () => {
    const ann = await (await startConduit(await empty())).guest.register('ann');
    for (let round = 0; round < 10; round++) {
      await ann.publish('Pasta');
      const statuses = await Promise.all([
        ann.status('DELETE /articles/{slug}', { at }),
        ann.status('POST /articles/{slug}/favorite', { at }),
        ann.status('POST /articles/{slug}/comments', { at, body: { comment: { body: 'Late' } } }),
        ann.status('PUT /articles/{slug}', { at, body: { article: { tagList: ['late'] } } }),
      ]);
      expect(statuses.filter((status) => status !== 200 && status !== 404)).toEqual([204]);
    }
  });

  it('takes the same few queries for a list of any length', async () => {
    let queries = 0;
    const counter: KyselyPlugin = {
      transformQuery: ({ node }) => node,
      transformResult: async ({ result }) => (queries++, result),
    };
    const { guest } = await startConduit(await empty(), (app) =>
      app.overrideProvider(openDatabase).useFactory(
        async (config, log) => {
          const db = await openDatabase(config, log);
          atEnd(() => db.destroy());
          return db.withPlugin(counter);
        },
        ['config', 'log'],
      ),
    );
    const reader = await guest.register('reader');
    const costs = new Set<string>();
    for (const username of ['ann', 'bob', 'cat', 'dan']) {
      const author = await guest.register(username);
      await author.publish('Pasta', [username, 'food']);
      await author.comment('pasta', 'Good');
      await reader.call('POST /profiles/{username}/follow', { at: { username } });
      const cost = [];
      for (const path of [
        '/articles',
        '/articles/feed',
        '/articles/{slug}/comments',
        '/tags',
      ] as const) {
        queries = 0;
        await reader.call(`GET ${path}`, { at });
        cost.push(queries);
      }
      costs.add(cost.join());
    }
    // One of each is for the token's user.
    expect([...costs]).toEqual(['3,3,3,2']);
  });
});

it.each([
  ['POST /articles', tagged],
  ['POST /users', { user: newUser('bob') }],
  ['PUT /user', { user: { bio: 'Cook' } }],
] as const)(
  'commits later writes after %s timed out on a locked SQLite file',
  async (name, body) => {
    const env = await emptySqlite();
    const { db, guest } = await startConduit(env);
    const ann = await guest.register('ann');
    await sql`pragma busy_timeout = 1`.execute(db);
    const other = new Sqlite(env.DATABASE_FILE);
    atEnd(async () => other.close());

    other.exec('begin immediate');
    expect(await ann.status(name, { body })).toBe(500);
    other.exec('rollback');

    await guest.register('cat');
    expect(other.prepare('select username from users').pluck().all().sort()).toEqual([
      'ann',
      'cat',
    ]);
    await ann.publish('Pasta');
    expect(other.prepare('select slug from articles').all()).toEqual([{ slug: 'pasta' }]);
  },
);

onPostgres('a lost connection', () => {
  it('fails the request that had it, and no later one', async () => {
    const { reached, open, wait } = gate();
    const env = await emptyPostgres();
    const { guest } = await startConduit(env, (app) =>
      app.overrideProvider(Tags).useValue({ replace: wait, list: async () => [] }),
    );
    const writing = (await guest.register('ann')).status('POST /articles', { body: tagged });
    await reached;
    const name = new URL(env.DATABASE_URL).pathname.slice(1);
    await administer(
      `select pg_terminate_backend(pid, 10000) from pg_stat_activity where datname = '${name}'`,
    );
    open();
    expect(await writing).toBe(500);
    expect((await guest.call('GET /articles')).articlesCount).toBe(0);
  });
});
