import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { oneUser } from '../../../http/shapes.js';
import { UserChangesBody } from '../../../users/user-input.js';

export const GET_SCHEMA: RouteSchema = {
  summary: 'Get the current user',
  tags: ['Users'],
  response: { 200: oneUser },
};

export const GET = ({ user }: HandlerProps) => ({ user });

export const PUT_SCHEMA: RouteSchema = {
  ...GET_SCHEMA,
  summary: 'Change the current user',
  body: UserChangesBody,
};

export const PUT = async ({ accounts, user, body }: HandlerProps<unknown, UserChangesBody>) => ({
  user: await accounts.update(user, body.user),
});
