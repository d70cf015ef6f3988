import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { ArticleParams } from '../../../../../../../articles/article-input.js';
import { NewCommentBody } from '../../../../../../../comments/comment-input.js';
import { oneComment } from '../../../../../../../http/shapes.js';

export const POST_SCHEMA: RouteSchema = {
  summary: 'Comment on an article',
  tags: ['Comments'],
  params: ArticleParams,
  body: NewCommentBody,
  response: { 200: oneComment },
};

export const POST = async ({
  commentEditor,
  params,
  body,
}: HandlerProps<ArticleParams, NewCommentBody>) => ({
  comment: await commentEditor.create(params.slug, body.comment),
});
