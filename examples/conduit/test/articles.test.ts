import { beforeEach, expect, it } from '@jest/globals';
import type { ArticleSearch } from '../src/articles/article-input.js';
import type { Database } from '../src/database/tables.js';
import { newArticle, type Client } from './support/client.js';
import { startConduit } from './support/conduit.js';
import { OPERATIONS, type Operation } from './support/contract.js';
import { onEachDatabase } from './support/databases.js';

onEachDatabase('articles', (empty) => {
  let db: Database, guest: Client, ann: Client, bob: Client;
  const at = { slug: 'pasta' };
  const edit = (client: Client, article: object) =>
    client.send('PUT /articles/{slug}', { at, body: { article } });

  async function list(query: Partial<ArticleSearch>, client = guest, path: '' | '/feed' = '') {
    const { articles, articlesCount } = await client.call(`GET /articles${path}`, { query });
    return [articles.map(({ title }) => title).join(' '), articlesCount];
  }

  beforeEach(async () => {
    ({ db, guest } = await startConduit(await empty()));
    [ann, bob] = [await guest.register('ann'), await guest.register('bob')];
  });

  it('publishes an article that anyone can read', async () => {
    const article = await ann.publish("Crème brûlée: a cook's guide 🍮", ['b', 'a', ' b ', '']);
    expect(article).toEqual({
      ...newArticle("Crème brûlée: a cook's guide 🍮"),
      slug: 'creme-brulee-a-cooks-guide',
      tagList: ['a', 'b'],
      createdAt: article.updatedAt,
      updatedAt: article.createdAt,
      favorited: false,
      favoritesCount: 0,
      author: { username: 'ann', bio: '', image: '', following: false },
    });
    const read = await guest.call('GET /articles/{slug}', { at: { slug: article.slug } });
    expect(read).toEqual({ article });
  });

  it('gives every title a slug of its own that can be fetched', async () => {
    const titles = ['Same', 'Same', 'same!', 'Feed', '???', '拉麺', 'long '.repeat(200)];
    const articles = await Promise.all(titles.map((title) => ann.publish(title)));
    expect(new Set(articles.map(({ slug }) => slug)).size).toBe(titles.length);
    for (const article of articles) {
      const { slug } = article;
      expect(slug).toMatch(/^[a-z0-9-]+$/);
      expect(await guest.call('GET /articles/{slug}', { at: { slug } })).toEqual({ article });
    }
  });

  it('changes only the fields that are sent, and the slug only with the title', async () => {
    const before = await ann.publish('Pasta', ['food']);
    const updatedAt = '2020-01-01T00:00:00.000Z';
    await db.updateTable('articles').set({ updated_at: updatedAt }).execute();

    const { body } = await edit(ann, { title: 'Pasta', body: 'New', author_id: 'x', slug: 'x' });
    expect(body.article).toEqual({ ...before, body: 'New', updatedAt: expect.any(String) });
    expect(body.article.updatedAt >= before.updatedAt).toBe(true);
    expect((await edit(ann, { tagList: [] })).body.article.tagList).toEqual([]);

    await bob.publish('Rice');
    expect((await edit(ann, { title: 'Rice', tagList: ['grain'] })).body.article).toMatchObject({
      slug: expect.stringMatching(/^rice-\w+$/),
      tagList: ['grain'],
      body: 'New',
    });
    expect(await guest.status('GET /articles/{slug}', { at })).toBe(404);
  });

  it('lets only the author change or delete an article', async () => {
    const article = await ann.publish('Pasta');
    expect((await edit(bob, { body: 'Mine' })).status).toBe(403);
    expect(await bob.status('DELETE /articles/{slug}', { at })).toBe(403);
    expect(await guest.call('GET /articles/{slug}', { at })).toEqual({ article });
  });

  it('deletes an article with its tags, favorites and comments', async () => {
    await ann.publish('Pasta', ['food']);
    await bob.comment('pasta', 'Good');
    await bob.call('POST /articles/{slug}/favorite', { at });
    await ann.call('DELETE /articles/{slug}', { at });
    for (const table of ['articles', 'article_tags', 'favorites', 'comments'] as const) {
      expect(await db.selectFrom(table).selectAll().execute()).toEqual([]);
    }
  });

  it('answers 404 wherever the slug is unknown', async () => {
    for (const name of Object.keys(OPERATIONS).filter((name) => name.includes('{slug}'))) {
      const body = /^P/.test(name) ? { article: {}, comment: { body: 'Good' } } : undefined;
      const status = await ann.status(name as Operation, { at: { ...at, id: 1 }, body });
      expect([name, status]).toEqual([name, 404]);
    }
  });

  it('answers bad input with 422', async () => {
    await ann.publish('Pasta');
    const tagLists = ['a', [1], [null], [['a']], ['a\0'], ['a'.repeat(101)]];
    const faults = [
      ...[{ title: ' ' }, { title: null }, { description: 5 }, { body: '' }, { body: 'a\0' }],
      ...tagLists.map((tagList) => ({ tagList })),
    ];
    for (const fault of faults) {
      const body = { article: { ...newArticle('Rice'), ...fault } };
      expect([fault, await ann.status('POST /articles', { body })]).toEqual([fault, 422]);
      expect([fault, (await edit(ann, fault)).status]).toEqual([fault, 422]);
    }
    const limits = [0, 'x', 1.5, '1e30'].map((limit) => ({ limit }));
    for (const query of [...limits, { offset: -1 }, { tag: '\0' }]) {
      expect([query, await guest.status('GET /articles', { query })]).toEqual([query, 422]);
    }
    expect(await guest.status('GET /articles/{slug}', { at: { slug: '\0' } })).toBe(422);
    expect(await ann.status('POST /articles/{slug}/comments', { at, body: { comment: {} } })).toBe(
      422,
    );
  });

  it('counts each favorite once, and shows viewers their own', async () => {
    await ann.publish('Pasta', ['a', 'b']);
    const favorite = async (client: Client, method: 'POST' | 'DELETE') => {
      const { article } = await client.call(`${method} /articles/{slug}/favorite`, { at });
      return [article.favorited, article.favoritesCount];
    };
    expect(await favorite(bob, 'POST')).toEqual([true, 1]);
    expect(await favorite(bob, 'POST')).toEqual([true, 1]);
    expect(await favorite(ann, 'POST')).toEqual([true, 2]);
    expect(await favorite(ann, 'DELETE')).toEqual([false, 1]);
    expect(await favorite(ann, 'DELETE')).toEqual([false, 1]);
    for (const client of [guest, ann, bob]) {
      const seen = { favorited: client === bob, favoritesCount: 1 };
      expect((await client.call('GET /articles')).articles).toMatchObject([seen]);
      expect((await client.call('GET /articles/{slug}', { at })).article).toMatchObject(seen);
    }
  });

  it('filters by tag, author and favorite, alone and together', async () => {
    await ann.publish('A', ['x', 'y']);
    await ann.publish('B', ['y']);
    await bob.publish('C', ['y', 'z']);
    for (const slug of ['a', 'c'])
      await bob.call('POST /articles/{slug}/favorite', { at: { slug } });

    expect(await list({})).toEqual(['C B A', 3]);
    expect(await list({ tag: 'x' })).toEqual(['A', 1]);
    expect(await list({ author: 'ann' })).toEqual(['B A', 2]);
    expect(await list({ favorited: 'bob' })).toEqual(['C A', 2]);
    expect(await list({ tag: 'y', author: 'ann', favorited: 'bob' })).toEqual(['A', 1]);
    expect(await list({ tag: 'y', limit: 1, offset: 1 })).toEqual(['B', 3]);
    for (const filter of ['tag', 'author', 'favorited']) {
      expect(await list({ [filter]: 'unknown' })).toEqual(['', 0]);
    }
    const { articles } = await guest.call('GET /articles', { query: { tag: 'x' } });
    expect(articles[0].tagList).toEqual(['x', 'y']);
    expect(await guest.call('GET /tags')).toEqual({ tags: ['y', 'x', 'z'] });
  });

  it('gives 20 articles a page, newest first, and counts all pages', async () => {
    const titles = Array.from({ length: 22 }, (_, index) => `T${index}`);
    for (const title of titles) await ann.publish(title, ['a', 'b']);
    titles.reverse();
    expect(await list({})).toEqual([titles.slice(0, 20).join(' '), 22]);
    expect(await list({ offset: 20 })).toEqual(['T1 T0', 22]);
    expect(await list({ limit: Number.MAX_SAFE_INTEGER })).toEqual([titles.join(' '), 22]);
    expect(await list({ offset: Number.MAX_SAFE_INTEGER })).toEqual(['', 22]);
  });

  it('feeds a user the articles of those they follow', async () => {
    await ann.publish('A');
    await bob.publish('B');
    await ann.publish('C');
    expect(await list({}, bob, '/feed')).toEqual(['', 0]);
    await bob.call('POST /profiles/{username}/follow', { at: { username: 'ann' } });
    expect(await list({}, bob, '/feed')).toEqual(['C A', 2]);
    expect(await list({ limit: 1, offset: 1 }, bob, '/feed')).toEqual(['A', 2]);
    expect(await list({}, ann, '/feed')).toEqual(['', 0]);
    const { articles } = await bob.call('GET /articles');
    expect(articles.map(({ author }) => author.following)).toEqual([true, false, true]);
  });

  it("lists an article's own comments, newest first", async () => {
    await Promise.all([ann.publish('Pasta'), ann.publish('Rice')]);
    const first = await bob.comment('pasta', 'First');
    const second = await ann.comment('pasta', 'Second');
    await ann.comment('rice', 'Elsewhere');
    expect(first).toMatchObject({ body: 'First', author: { username: 'bob' } });
    expect(await guest.call('GET /articles/{slug}/comments', { at })).toEqual({
      comments: [second, first],
    });
    await ann.call('POST /profiles/{username}/follow', { at: { username: 'bob' } });
    const { comments } = await ann.call('GET /articles/{slug}/comments', { at });
    expect(comments.map(({ author }) => author.following)).toEqual([false, true]);
  });

  it('lets only its author delete a comment, through its own article', async () => {
    await Promise.all([ann.publish('Pasta'), bob.publish('Rice')]);
    const { id } = await bob.comment('pasta', 'Good');
    const remove = (client: Client, slug: string, id: number | string) =>
      client.status('DELETE /articles/{slug}/comments/{id}', { at: { slug, id } });

    expect(await remove(ann, 'pasta', id)).toBe(403);
    expect(await remove(bob, 'rice', id)).toBe(404);
    expect(await remove(bob, 'pasta', 2 ** 40)).toBe(404);
    expect(await remove(bob, 'pasta', 'first')).toBe(422);
    expect(await remove(bob, 'pasta', id)).toBe(204);
    expect(await guest.call('GET /articles/{slug}/comments', { at })).toEqual({ comments: [] });
  });
});
