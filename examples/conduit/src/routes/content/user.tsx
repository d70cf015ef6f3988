import type { RouteSchema } from 'tagliatelle';
import { SignedIn } from '../../access.js';
import { oneUser } from '../../http/shapes.js';
import { UserChangesBody } from '../../users/user-input.js';
import type { Props } from './+types/user.js';

export const GET_CONFIG = SignedIn;

export const GET_SCHEMA: RouteSchema = {
  summary: 'Get the current user',
  tags: ['Users'],
  response: { 200: oneUser },
};

export const GET = ({ user }: Props<'GET'>) => ({ user });

export const PUT_CONFIG = SignedIn;

export const PUT_SCHEMA: RouteSchema = {
  ...GET_SCHEMA,
  summary: 'Change the current user',
  body: UserChangesBody,
};

export const PUT = async ({ accounts, user, body }: Props<'PUT'>) => ({
  user: await accounts.update(user, body.user),
});
