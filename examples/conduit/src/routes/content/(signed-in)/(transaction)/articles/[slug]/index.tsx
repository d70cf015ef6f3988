import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { ArticleChangesBody, ArticleParams } from '../../../../../../articles/article-input.js';
import { deleted, oneArticle } from '../../../../../../http/shapes.js';

export const PUT_SCHEMA: RouteSchema = {
  summary: 'Change your article',
  tags: ['Articles'],
  params: ArticleParams,
  body: ArticleChangesBody,
  response: { 200: oneArticle },
};

export const PUT = async ({
  articleEditor,
  params,
  body,
}: HandlerProps<ArticleParams, ArticleChangesBody>) => ({
  article: await articleEditor.update(params.slug, body.article),
});

export const DELETE_SCHEMA: RouteSchema = {
  summary: 'Delete your article',
  tags: ['Articles'],
  params: ArticleParams,
  response: { 204: deleted },
};

export const DELETE = ({ articleEditor, params }: HandlerProps<ArticleParams>) =>
  articleEditor.remove(params.slug);
