import { Inject, Injectable } from 'tagliatelle';
import type { Database } from '../database/tables.js';
import type { SignedInUser } from '../users/accounts.js';
import { Articles, type Article } from './articles.js';

@Injectable({ scope: 'request' })
export class Favorites {
  constructor(
    @Inject('db') private readonly db: Database,
    @Inject('user') private readonly user: SignedInUser,
    private readonly articles: Articles,
  ) {}

  async add(slug: string): Promise<Article> {
    const { id } = await this.articles.locate(slug);
    await this.db
      .insertInto('favorites')
      .values({ article_id: id, user_id: this.user.id })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    return this.articles.find(slug);
  }

  async remove(slug: string): Promise<Article> {
    const { id } = await this.articles.locate(slug);
    await this.db
      .deleteFrom('favorites')
      .where('article_id', '=', id)
      .where('user_id', '=', this.user.id)
      .execute();
    return this.articles.find(slug);
  }
}
