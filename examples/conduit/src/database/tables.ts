import type { Generated, Kysely } from 'kysely';

/** The tables as the last migration leaves them. Times are ISO 8601 text, in UTC. */
export interface Tables {
  users: {
    id: string;
    username: string;
    email: string;
    /** The email in lower case. The two databases would fold case differently. */
    email_key: string;
    password_hash: string;
    bio: string;
    image: string;
  };
  follows: { follower_id: string; followed_id: string };
  articles: {
    id: Generated<number>;
    slug: string;
    title: string;
    description: string;
    body: string;
    author_id: string;
    created_at: string;
    updated_at: string;
  };
  article_tags: { article_id: number; tag: string };
  favorites: { article_id: number; user_id: string };
  comments: {
    id: Generated<number>;
    article_id: number;
    author_id: string;
    body: string;
    created_at: string;
    updated_at: string;
  };
  secrets: { name: string; value: string };
}

/** The whole database, or one transaction on it. */
export type Database = Kysely<Tables>;
