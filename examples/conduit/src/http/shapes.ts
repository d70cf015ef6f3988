// The responses, as JSON Schema. Swagger shows them, and a field that they omit is never sent.

const text = { type: 'string' };
const flag = { type: 'boolean' };
const integer = { type: 'integer' };
const time = { type: 'string', format: 'date-time' };
const listOf = (items: object) => ({ type: 'array', items });
const record = (properties: Record<string, object>) => ({
  type: 'object',
  required: Object.keys(properties),
  properties,
});
const response = (description: string, properties: Record<string, object>) => ({
  description,
  ...record(properties),
});

const profile = record({ username: text, bio: text, image: text, following: flag });
const comment = record({
  id: integer,
  createdAt: time,
  updatedAt: time,
  body: text,
  author: profile,
});
const preview = {
  slug: text,
  title: text,
  description: text,
  tagList: listOf(text),
  createdAt: time,
  updatedAt: time,
  favorited: flag,
  favoritesCount: integer,
  author: profile,
};

export const oneUser = response('The user, with a token', {
  user: record({ email: text, token: text, username: text, bio: text, image: text }),
});
export const oneProfile = response('The profile', { profile });
export const oneArticle = response('The article', { article: record({ ...preview, body: text }) });
export const manyArticles = response('One page, newest first, and the count of all pages', {
  articles: listOf(record(preview)),
  articlesCount: integer,
});
export const oneComment = response('The comment', { comment });
export const manyComments = response('The comments, newest first', { comments: listOf(comment) });
export const manyTags = response('The tags, most used first', { tags: listOf(text) });
export const deleted = { description: 'It is deleted', type: 'null' };
export const unauthorized = { description: 'The credentials are missing or wrong', type: 'null' };
export const refused = response('What is wrong with the request', {
  errors: record({ body: listOf(text) }),
});
