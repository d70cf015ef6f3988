import { HttpError, Inject, Injectable } from 'tagliatelle';
import { Articles } from '../articles/articles.js';
import { Viewer } from '../auth/viewer.js';
import type { Database } from '../database/tables.js';
import { profileColumns, toProfile, type Profile } from '../profiles/profile.js';

export interface Comment {
  id: number;
  createdAt: string;
  updatedAt: string;
  body: string;
  author: Profile;
}

@Injectable({ scope: 'request' })
export class Comments {
  constructor(
    @Inject('db') private readonly db: Database,
    private readonly viewer: Viewer,
    private readonly articles: Articles,
  ) {}

  async list(slug: string): Promise<Comment[]> {
    const { id } = await this.articles.locate(slug);
    return this.load('article_id', id);
  }

  async find(id: number): Promise<Comment> {
    const [comment] = await this.load('comments.id', id);
    if (!comment) throw new HttpError(404, 'comment not found');
    return comment;
  }

  private async load(column: 'article_id' | 'comments.id', value: number): Promise<Comment[]> {
    const rows = await this.db
      .selectFrom('comments')
      .innerJoin('users', 'users.id', 'comments.author_id')
      .select(['comments.id', 'body', 'created_at', 'updated_at'])
      .select(profileColumns(this.viewer.id))
      .where(column, '=', value)
      .orderBy('comments.id', 'desc')
      .execute();
    return rows.map((row) => ({
      id: row.id,
      createdAt: row.created_at,
      updatedAt: row.updated_at,
      body: row.body,
      author: toProfile(row),
    }));
  }
}
