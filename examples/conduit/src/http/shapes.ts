// The responses. A field that they omit is never sent, and a result that does not fit is a 500.
// Swagger and `tagliatelle client` read them too.
import { z } from 'zod';

const text = z.string();
const time = z.iso.datetime();

const profile = z.object({ username: text, bio: text, image: text, following: z.boolean() });
const comment = z.object({
  id: z.int(),
  createdAt: time,
  updatedAt: time,
  body: text,
  author: profile,
});
const preview = z.object({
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

export const oneUser = z
  .object({ user: z.object({ email: text, token: text, username: text, bio: text, image: text }) })
  .describe('The user, with a token');
export const oneProfile = z.object({ profile }).describe('The profile');
export const oneArticle = z
  .object({ article: preview.extend({ body: text }) })
  .describe('The article');
export const manyArticles = z
  .object({ articles: z.array(preview), articlesCount: z.int() })
  .describe('One page, newest first, and the count of all pages');
export const oneComment = z.object({ comment }).describe('The comment');
export const manyComments = z
  .object({ comments: z.array(comment) })
  .describe('The comments, newest first');
export const manyTags = z.object({ tags: z.array(text) }).describe('The tags, most used first');
export const refused = z
  .object({ errors: z.object({ body: z.array(text) }) })
  .describe('What is wrong with the request');

// These have no body.
export const deleted = { description: 'It is deleted', type: 'null' };
export const unauthorized = { description: 'The credentials are missing or wrong', type: 'null' };
