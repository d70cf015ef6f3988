import type { RouteSchema } from 'tagliatelle';
import { Writing } from '../../../../access.js';
import { oneProfile } from '../../../../http/shapes.js';
import { ProfileParams } from '../../../../profiles/profile-input.js';
import type { Props } from './+types/follow.js';

export const POST_CONFIG = Writing;

export const POST_SCHEMA: RouteSchema = {
  summary: 'Follow a user',
  tags: ['Profiles'],
  params: ProfileParams,
  response: { 200: oneProfile },
};

export const POST = async ({ follows, params }: Props<'POST'>) => ({
  profile: await follows.add(params.username),
});

export const DELETE_CONFIG = Writing;

export const DELETE_SCHEMA: RouteSchema = { ...POST_SCHEMA, summary: 'Unfollow a user' };

export const DELETE = async ({ follows, params }: Props<'DELETE'>) => ({
  profile: await follows.remove(params.username),
});
