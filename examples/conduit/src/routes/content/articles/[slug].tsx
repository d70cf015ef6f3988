import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { ArticleParams } from '../../../articles/article-input.js';
import { oneArticle } from '../../../http/shapes.js';

export const GET_SCHEMA: RouteSchema = {
  summary: 'Get an article',
  tags: ['Articles'],
  params: ArticleParams,
  response: { 200: oneArticle },
};

export const GET = async ({ articles, params }: HandlerProps<ArticleParams>) => ({
  article: await articles.find(params.slug),
});
