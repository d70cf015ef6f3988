import type { RouteSchema } from 'tagliatelle';
import { SignedIn } from '../../../access.js';
import { Page } from '../../../articles/article-input.js';
import { manyArticles } from '../../../http/shapes.js';
import type { Props } from './+types/feed.js';

export const GET_CONFIG = SignedIn;

export const GET_SCHEMA: RouteSchema = {
  summary: 'List the articles of followed users',
  tags: ['Articles'],
  querystring: Page,
  response: { 200: manyArticles },
};

export const GET = ({ articles, query }: Props<'GET'>) => articles.feed(query);
