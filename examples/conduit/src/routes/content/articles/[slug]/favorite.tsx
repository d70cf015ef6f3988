import type { RouteSchema } from 'tagliatelle';
import { Writing } from '../../../../access.js';
import { ArticleParams } from '../../../../articles/article-input.js';
import { oneArticle } from '../../../../http/shapes.js';
import type { Props } from './+types/favorite.js';

export const POST_CONFIG = Writing;

export const POST_SCHEMA: RouteSchema = {
  summary: 'Favorite an article',
  tags: ['Favorites'],
  params: ArticleParams,
  response: { 200: oneArticle },
};

export const POST = async ({ favorites, params }: Props<'POST'>) => ({
  article: await favorites.add(params.slug),
});

export const DELETE_CONFIG = Writing;

export const DELETE_SCHEMA: RouteSchema = { ...POST_SCHEMA, summary: 'Unfavorite an article' };

export const DELETE = async ({ favorites, params }: Props<'DELETE'>) => ({
  article: await favorites.remove(params.slug),
});
