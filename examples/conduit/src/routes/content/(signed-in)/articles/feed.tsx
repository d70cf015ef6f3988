import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { Page } from '../../../../articles/article-input.js';
import { manyArticles } from '../../../../http/shapes.js';

export const GET_SCHEMA: RouteSchema = {
  summary: 'List the articles of followed users',
  tags: ['Articles'],
  querystring: Page,
  response: { 200: manyArticles },
};

export const GET = ({ articles, query }: HandlerProps<unknown, unknown, Page>) =>
  articles.feed(query);
