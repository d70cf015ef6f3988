import { HttpError, Inject, Injectable } from 'tagliatelle';
import { Articles } from '../articles/articles.js';
import type { Database } from '../database/tables.js';
import type { SignedInUser } from '../users/accounts.js';
import type { NewComment } from './comment-input.js';
import { Comments, type Comment } from './comments.js';

// PostgreSQL refuses to compare an integer column with anything larger.
const MAX_ID = 2 ** 31 - 1;

@Injectable({ scope: 'request' })
export class CommentEditor {
  constructor(
    @Inject('db') private readonly db: Database,
    @Inject('user') private readonly user: SignedInUser,
    private readonly articles: Articles,
    private readonly comments: Comments,
  ) {}

  async create(slug: string, { body }: NewComment): Promise<Comment> {
    const article = await this.articles.locate(slug);
    const now = new Date().toISOString();
    const row = { article_id: article.id, author_id: this.user.id, body };
    const { id } = await this.db
      .insertInto('comments')
      .values({ ...row, created_at: now, updated_at: now })
      .returning('id')
      .executeTakeFirstOrThrow();
    return this.comments.find(id);
  }

  async remove(slug: string, id: number): Promise<void> {
    const article = await this.articles.locate(slug);
    const match = this.db
      .selectFrom('comments')
      .select('author_id')
      .where('id', '=', id)
      .where('article_id', '=', article.id);
    const comment = Math.abs(id) > MAX_ID ? undefined : await match.executeTakeFirst();
    if (!comment) throw new HttpError(404, 'comment not found');
    if (comment.author_id !== this.user.id) {
      throw new HttpError(403, 'only its author can delete a comment');
    }
    await this.db.deleteFrom('comments').where('id', '=', id).execute();
  }
}
