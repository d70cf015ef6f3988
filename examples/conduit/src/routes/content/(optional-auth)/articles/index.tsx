import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { ArticleSearch } from '../../../../articles/article-input.js';
import { manyArticles } from '../../../../http/shapes.js';

export const GET_SCHEMA: RouteSchema = {
  summary: 'List articles',
  tags: ['Articles'],
  querystring: ArticleSearch,
  response: { 200: manyArticles },
};

export const GET = ({ articles, query }: HandlerProps<unknown, unknown, ArticleSearch>) =>
  articles.search(query);
