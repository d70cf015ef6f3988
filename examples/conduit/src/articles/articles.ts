import type { SelectQueryBuilder } from 'kysely';
import { HttpError, Inject, Injectable } from 'tagliatelle';
import { Viewer } from '../auth/viewer.js';
import type { Database, Tables } from '../database/tables.js';
import { profileColumns, toProfile, type Profile } from '../profiles/profile.js';
import type { ArticleSearch, Page } from './article-input.js';

export interface Article {
  slug: string;
  title: string;
  description: string;
  /** Lists leave it out. */
  body?: string;
  tagList: string[];
  createdAt: string;
  updatedAt: string;
  favorited: boolean;
  favoritesCount: number;
  author: Profile;
}

interface ArticleList {
  articles: Article[];
  articlesCount: number;
}

type Matches = SelectQueryBuilder<Tables, 'articles', object>;

/** Reads articles as the viewer sees them. A list takes two queries, whatever its length. */
@Injectable({ scope: 'request' })
export class Articles {
  constructor(
    @Inject('db') private readonly db: Database,
    private readonly viewer: Viewer,
  ) {}

  search({ tag, author, favorited, ...page }: ArticleSearch): Promise<ArticleList> {
    const idOf = (username: string) =>
      this.db.selectFrom('users').select('users.id').where('username', '=', username);
    const tagged = this.db.selectFrom('article_tags').select('article_id');
    const favorites = this.db.selectFrom('favorites').select('article_id');

    let matches: Matches = this.db.selectFrom('articles');
    if (tag) matches = matches.where('id', 'in', tagged.where('tag', '=', tag));
    if (author) matches = matches.where('author_id', '=', idOf(author));
    if (favorited) {
      matches = matches.where('id', 'in', favorites.where('user_id', '=', idOf(favorited)));
    }
    return this.list(matches, page);
  }

  feed(page: Page): Promise<ArticleList> {
    const followed = this.db
      .selectFrom('follows')
      .select('followed_id')
      .where('follower_id', '=', this.viewer.id);
    return this.list(this.db.selectFrom('articles').where('author_id', 'in', followed), page);
  }

  async find(slug: string): Promise<Article> {
    const match = this.db.selectFrom('articles').where('slug', '=', slug);
    const [article] = await this.load(match, { withBody: true });
    if (!article) throw new HttpError(404, 'article not found');
    return article;
  }

  /** Just enough of an article to refer to it, or to check who may change it. */
  async locate(slug: string): Promise<{ id: number; author_id: string; title: string }> {
    const match = this.db.selectFrom('articles').where('slug', '=', slug);
    const row = await match.select(['id', 'author_id', 'title']).executeTakeFirst();
    if (!row) throw new HttpError(404, 'article not found');
    return row;
  }

  private async list(matches: Matches, { limit, offset }: Page): Promise<ArticleList> {
    const page = matches.orderBy('id', 'desc').limit(limit).offset(offset);
    const articles = await this.load(page, { withBody: false });
    const all = await matches.select(({ fn }) => fn.countAll().as('count')).executeTakeFirst();
    return { articles, articlesCount: Number(all?.count) };
  }

  private async load(matches: Matches, options: { withBody: boolean }): Promise<Article[]> {
    const articles = new Map<number, Article>();
    for (const row of await this.rowForEachTag(matches, options)) {
      const article = articles.get(row.id) ?? {
        slug: row.slug,
        title: row.title,
        description: row.description,
        body: row.body,
        tagList: [],
        createdAt: row.created_at,
        updatedAt: row.updated_at,
        favorited: Boolean(row.favorited),
        favoritesCount: Number(row.favoritesCount),
        author: toProfile(row),
      };
      if (row.tag !== null) article.tagList.push(row.tag);
      articles.set(row.id, article);
    }
    // Sorted here, because the databases' collations differ.
    for (const { tagList } of articles.values()) tagList.sort();
    return [...articles.values()];
  }

  private rowForEachTag(matches: Matches, { withBody }: { withBody: boolean }) {
    return this.db
      .selectFrom('articles')
      .innerJoin('users', 'users.id', 'articles.author_id')
      .leftJoin('article_tags', 'article_tags.article_id', 'articles.id')
      .where('articles.id', 'in', matches.select('articles.id'))
      .select(['articles.id', 'slug', 'title', 'description', 'created_at', 'updated_at', 'tag'])
      .select(profileColumns(this.viewer.id))
      .select(({ selectFrom, exists, fn }) => {
        const fans = selectFrom('favorites').whereRef('favorites.article_id', '=', 'articles.id');
        return [
          fans.select(fn.countAll().as('count')).as('favoritesCount'),
          exists(fans.select('user_id').where('user_id', '=', this.viewer.id)).as('favorited'),
        ];
      })
      .$if(withBody, (query) => query.select('body'))
      .orderBy('articles.id', 'desc')
      .execute();
  }
}
