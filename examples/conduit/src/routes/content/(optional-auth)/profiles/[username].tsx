import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { oneProfile } from '../../../../http/shapes.js';
import { ProfileParams } from '../../../../profiles/profile-input.js';

export const GET_SCHEMA: RouteSchema = {
  summary: 'Get a profile',
  tags: ['Profiles'],
  params: ProfileParams,
  response: { 200: oneProfile },
};

export const GET = async ({ profiles, params }: HandlerProps<ProfileParams>) => ({
  profile: await profiles.find(params.username),
});
