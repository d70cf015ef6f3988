import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { oneProfile } from '../../../../../../http/shapes.js';
import { ProfileParams } from '../../../../../../profiles/profile-input.js';

export const POST_SCHEMA: RouteSchema = {
  summary: 'Follow a user',
  tags: ['Profiles'],
  params: ProfileParams,
  response: { 200: oneProfile },
};

export const POST = async ({ follows, params }: HandlerProps<ProfileParams>) => ({
  profile: await follows.add(params.username),
});

export const DELETE_SCHEMA: RouteSchema = { ...POST_SCHEMA, summary: 'Unfollow a user' };

export const DELETE = async ({ follows, params }: HandlerProps<ProfileParams>) => ({
  profile: await follows.remove(params.username),
});
