import type { RouteSchema } from 'tagliatelle';
import { Writing } from '../../../../access.js';
import { ArticleChangesBody, ArticleParams } from '../../../../articles/article-input.js';
import { deleted, oneArticle } from '../../../../http/shapes.js';
import type { Props } from './+types/index.js';

export const GET_SCHEMA: RouteSchema = {
  summary: 'Get an article',
  tags: ['Articles'],
  params: ArticleParams,
  response: { 200: oneArticle },
};

export const GET = async ({ articles, params }: Props<'GET'>) => ({
  article: await articles.find(params.slug),
});

export const PUT_CONFIG = Writing;

export const PUT_SCHEMA: RouteSchema = {
  summary: 'Change your article',
  tags: ['Articles'],
  params: ArticleParams,
  body: ArticleChangesBody,
  response: { 200: oneArticle },
};

export const PUT = async ({ articleEditor, params, body }: Props<'PUT'>) => ({
  article: await articleEditor.update(params.slug, body.article),
});

export const DELETE_CONFIG = Writing;

export const DELETE_SCHEMA: RouteSchema = {
  summary: 'Delete your article',
  tags: ['Articles'],
  params: ArticleParams,
  response: { 204: deleted },
};

export const DELETE = ({ articleEditor, params }: Props<'DELETE'>) =>
  articleEditor.remove(params.slug);
