import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { oneUser, unauthorized } from '../../../http/shapes.js';
import { LoginBody } from '../../../users/user-input.js';

export const POST_SCHEMA: RouteSchema = {
  summary: 'Log in',
  tags: ['Users'],
  body: LoginBody,
  response: { 200: oneUser, 401: unauthorized },
};

export const POST = async ({ accounts, body }: HandlerProps<unknown, LoginBody>) => ({
  user: await accounts.logIn(body.user),
});
