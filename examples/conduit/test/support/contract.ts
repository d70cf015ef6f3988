import { z } from 'zod';

// What RealWorld's specification says each operation answers. It is kept apart from the app's own
// schemas, so that a mistake in those shows.

const text = z.string();
const time = z.iso.datetime({ precision: 3 });
const shape = z.strictObject;

const profile = shape({ username: text, bio: text, image: text, following: z.boolean() });
const comment = shape({
  id: z.int(),
  createdAt: time,
  updatedAt: time,
  body: text,
  author: profile,
});
const preview = shape({
  slug: text,
  title: text,
  description: text,
  tagList: z.array(text),
  createdAt: time,
  updatedAt: time,
  favorited: z.boolean(),
  favoritesCount: z.int(),
  author: profile,
});

const oneUser = shape({
  user: shape({ email: text, token: z.jwt(), username: text, bio: text, image: text }),
});
const oneArticle = shape({ article: preview.extend({ body: text }) });
const manyArticles = shape({ articles: z.array(preview), articlesCount: z.int() });

export const nothing = z.undefined();
export const errors = shape({ errors: shape({ body: z.array(text).min(1) }) });

/** Each operation's status and body on success, and what it wants of a token. */
export const OPERATIONS = {
  'POST /users': [201, oneUser, 'ignored'],
  'POST /users/login': [200, oneUser, 'ignored'],
  'GET /user': [200, oneUser, 'required'],
  'PUT /user': [200, oneUser, 'required'],
  'GET /profiles/{username}': [200, shape({ profile }), 'optional'],
  'POST /profiles/{username}/follow': [200, shape({ profile }), 'required'],
  'DELETE /profiles/{username}/follow': [200, shape({ profile }), 'required'],
  'GET /articles': [200, manyArticles, 'optional'],
  'GET /articles/feed': [200, manyArticles, 'required'],
  'POST /articles': [201, oneArticle, 'required'],
  'GET /articles/{slug}': [200, oneArticle, 'ignored'],
  'PUT /articles/{slug}': [200, oneArticle, 'required'],
  'DELETE /articles/{slug}': [204, nothing, 'required'],
  'POST /articles/{slug}/favorite': [200, oneArticle, 'required'],
  'DELETE /articles/{slug}/favorite': [200, oneArticle, 'required'],
  'GET /articles/{slug}/comments': [200, shape({ comments: z.array(comment) }), 'optional'],
  'POST /articles/{slug}/comments': [200, shape({ comment }), 'required'],
  'DELETE /articles/{slug}/comments/{id}': [204, nothing, 'required'],
  'GET /tags': [200, shape({ tags: z.array(text) }), 'ignored'],
} as const;

export type Operation = keyof typeof OPERATIONS;
export type Success<Op extends Operation> = z.infer<(typeof OPERATIONS)[Op][1]>;
