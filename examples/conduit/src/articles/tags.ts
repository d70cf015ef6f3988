import { Inject, Injectable } from 'tagliatelle';
import type { Database } from '../database/tables.js';

@Injectable({ scope: 'request' })
export class Tags {
  constructor(@Inject('db') private readonly db: Database) {}

  /** Every tag in use, the most used first. */
  async list(): Promise<string[]> {
    const rows = await this.db
      .selectFrom('article_tags')
      .select(({ fn }) => ['tag', fn.countAll().as('uses')])
      .groupBy('tag')
      .execute();
    rows.sort((a, b) => Number(b.uses) - Number(a.uses) || (a.tag < b.tag ? -1 : 1));
    return rows.map(({ tag }) => tag);
  }

  async replace(articleId: number, tagList: string[]): Promise<void> {
    const tags = new Set(tagList.map((tag) => tag.trim()).filter(Boolean));
    await this.db.deleteFrom('article_tags').where('article_id', '=', articleId).execute();
    if (tags.size === 0) return;
    const rows = [...tags].map((tag) => ({ article_id: articleId, tag }));
    await this.db.insertInto('article_tags').values(rows).execute();
  }
}
