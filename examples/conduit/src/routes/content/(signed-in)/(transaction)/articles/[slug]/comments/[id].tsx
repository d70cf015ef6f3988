import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { CommentParams } from '../../../../../../../comments/comment-input.js';
import { deleted } from '../../../../../../../http/shapes.js';

export const DELETE_SCHEMA: RouteSchema = {
  summary: 'Delete your comment',
  tags: ['Comments'],
  params: CommentParams,
  response: { 204: deleted },
};

export const DELETE = ({ commentEditor, params }: HandlerProps<CommentParams>) =>
  commentEditor.remove(params.slug, params.id);
