import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { ArticleParams } from '../../../../../../articles/article-input.js';
import { oneArticle } from '../../../../../../http/shapes.js';

export const POST_SCHEMA: RouteSchema = {
  summary: 'Favorite an article',
  tags: ['Favorites'],
  params: ArticleParams,
  response: { 200: oneArticle },
};

export const POST = async ({ favorites, params }: HandlerProps<ArticleParams>) => ({
  article: await favorites.add(params.slug),
});

export const DELETE_SCHEMA: RouteSchema = { ...POST_SCHEMA, summary: 'Unfavorite an article' };

export const DELETE = async ({ favorites, params }: HandlerProps<ArticleParams>) => ({
  article: await favorites.remove(params.slug),
});
