import type { RouteSchema } from 'tagliatelle';
import { Writing } from '../../../../../access.js';
import { CommentParams } from '../../../../../comments/comment-input.js';
import { deleted } from '../../../../../http/shapes.js';
import type { Props } from './+types/[id].js';

export const DELETE_CONFIG = Writing;

export const DELETE_SCHEMA: RouteSchema = {
  summary: 'Delete your comment',
  tags: ['Comments'],
  params: CommentParams,
  response: { 204: deleted },
};

export const DELETE = ({ commentEditor, params }: Props<'DELETE'>) =>
  commentEditor.remove(params.slug, params.id);
