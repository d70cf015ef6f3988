import type { RouteSchema } from 'tagliatelle';
import { oneUser, unauthorized } from '../../../http/shapes.js';
import { LoginBody } from '../../../users/user-input.js';
import type { Props } from './+types/login.js';

export const POST_SCHEMA: RouteSchema = {
  summary: 'Log in',
  tags: ['Users'],
  body: LoginBody,
  response: { 200: oneUser, 401: unauthorized },
};

export const POST = async ({ accounts, body }: Props<'POST'>) => ({
  user: await accounts.logIn(body.user),
});
