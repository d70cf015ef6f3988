import type { RouteSchema } from 'tagliatelle';
import { OptionalAuth } from '../../../../access.js';
import { oneProfile } from '../../../../http/shapes.js';
import { ProfileParams } from '../../../../profiles/profile-input.js';
import type { Props } from './+types/index.js';

export const GET_CONFIG = OptionalAuth;

export const GET_SCHEMA: RouteSchema = {
  summary: 'Get a profile',
  tags: ['Profiles'],
  params: ProfileParams,
  response: { 200: oneProfile },
};

export const GET = async ({ profiles, params }: Props<'GET'>) => ({
  profile: await profiles.find(params.username),
});
