import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { NewArticleBody } from '../../../../../articles/article-input.js';
import { Json } from '../../../../../http/json.js';
import { oneArticle } from '../../../../../http/shapes.js';

export const POST_SCHEMA: RouteSchema = {
  summary: 'Publish an article',
  tags: ['Articles'],
  body: NewArticleBody,
  response: { 201: oneArticle },
};

export const POST = async ({ articleEditor, body }: HandlerProps<unknown, NewArticleBody>) => (
  <Json status={201} data={{ article: await articleEditor.create(body.article) }} />
);
