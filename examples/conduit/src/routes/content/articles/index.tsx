import type { RouteSchema } from 'tagliatelle';
import { OptionalAuth, Writing } from '../../../access.js';
import { ArticleSearch, NewArticleBody } from '../../../articles/article-input.js';
import { Json } from '../../../http/json.js';
import { manyArticles, oneArticle } from '../../../http/shapes.js';
import type { Props } from './+types/index.js';

export const GET_CONFIG = OptionalAuth;

export const GET_SCHEMA: RouteSchema = {
  summary: 'List articles',
  tags: ['Articles'],
  querystring: ArticleSearch,
  response: { 200: manyArticles },
};

export const GET = ({ articles, query }: Props<'GET'>) => articles.search(query);

export const POST_CONFIG = Writing;

export const POST_SCHEMA: RouteSchema = {
  summary: 'Publish an article',
  tags: ['Articles'],
  body: NewArticleBody,
  response: { 201: oneArticle },
};

export const POST = async ({ articleEditor, body }: Props<'POST'>) => (
  <Json status={201} data={{ article: await articleEditor.create(body.article) }} />
);
