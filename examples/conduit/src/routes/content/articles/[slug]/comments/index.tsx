import type { RouteSchema } from 'tagliatelle';
import { OptionalAuth, Writing } from '../../../../../access.js';
import { ArticleParams } from '../../../../../articles/article-input.js';
import { NewCommentBody } from '../../../../../comments/comment-input.js';
import { manyComments, oneComment } from '../../../../../http/shapes.js';
import type { Props } from './+types/index.js';

export const GET_CONFIG = OptionalAuth;

export const GET_SCHEMA: RouteSchema = {
  summary: "List an article's comments",
  tags: ['Comments'],
  params: ArticleParams,
  response: { 200: manyComments },
};

export const GET = async ({ comments, params }: Props<'GET'>) => ({
  comments: await comments.list(params.slug),
});

export const POST_CONFIG = Writing;

export const POST_SCHEMA: RouteSchema = {
  summary: 'Comment on an article',
  tags: ['Comments'],
  params: ArticleParams,
  body: NewCommentBody,
  response: { 200: oneComment },
};

export const POST = async ({ commentEditor, params, body }: Props<'POST'>) => ({
  comment: await commentEditor.create(params.slug, body.comment),
});
