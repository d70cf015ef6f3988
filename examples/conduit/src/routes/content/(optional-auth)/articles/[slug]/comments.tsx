import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { ArticleParams } from '../../../../../articles/article-input.js';
import { manyComments } from '../../../../../http/shapes.js';

export const GET_SCHEMA: RouteSchema = {
  summary: "List an article's comments",
  tags: ['Comments'],
  params: ArticleParams,
  response: { 200: manyComments },
};

export const GET = async ({ comments, params }: HandlerProps<ArticleParams>) => ({
  comments: await comments.list(params.slug),
});
