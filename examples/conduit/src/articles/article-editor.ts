import { HttpError, Inject, Injectable } from 'tagliatelle';
import type { Database } from '../database/tables.js';
import type { SignedInUser } from '../users/accounts.js';
import type { ArticleChanges, NewArticle } from './article-input.js';
import { Articles, type Article } from './articles.js';
import { withFreeSlug } from './slug.js';
import { Tags } from './tags.js';

/** Writes the user's own articles. It injects `user`, so it cannot be provided outside the guard. */
@Injectable({ scope: 'request' })
export class ArticleEditor {
  constructor(
    @Inject('db') private readonly db: Database,
    @Inject('user') private readonly user: SignedInUser,
    private readonly articles: Articles,
    private readonly tags: Tags,
  ) {}

  async create({ tagList, ...fields }: NewArticle): Promise<Article> {
    const now = new Date().toISOString();
    const row = { ...fields, author_id: this.user.id, created_at: now, updated_at: now };
    const { id, slug } = await withFreeSlug(this.db, fields.title, (slug) =>
      this.db
        .insertInto('articles')
        .values({ ...row, slug })
        .returning(['id', 'slug'])
        .executeTakeFirstOrThrow(),
    );
    if (tagList) await this.tags.replace(id, tagList);
    return this.articles.find(slug);
  }

  async update(oldSlug: string, { tagList, ...fields }: ArticleChanges): Promise<Article> {
    const { id, title } = await this.locateOwn(oldSlug);
    const write = (slug?: string) =>
      this.db
        .updateTable('articles')
        .set({ ...fields, slug, updated_at: new Date().toISOString() })
        .where('id', '=', id)
        .returning('slug')
        .executeTakeFirstOrThrow(() => new HttpError(404, 'article not found'));
    const { slug } = await (fields.title === undefined || fields.title === title
      ? write()
      : withFreeSlug(this.db, fields.title, write));
    if (tagList) await this.tags.replace(id, tagList);
    return this.articles.find(slug);
  }

  /** Its tags, favorites and comments go with it. */
  async remove(slug: string): Promise<void> {
    const { id } = await this.locateOwn(slug);
    await this.db.deleteFrom('articles').where('id', '=', id).execute();
  }

  private async locateOwn(slug: string) {
    const article = await this.articles.locate(slug);
    if (article.author_id === this.user.id) return article;
    throw new HttpError(403, 'only its author can change an article');
  }
}
