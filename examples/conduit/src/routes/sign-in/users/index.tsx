import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { Json } from '../../../http/json.js';
import { oneUser } from '../../../http/shapes.js';
import { NewUserBody } from '../../../users/user-input.js';

export const POST_SCHEMA: RouteSchema = {
  summary: 'Register',
  tags: ['Users'],
  body: NewUserBody,
  response: { 201: oneUser },
};

export const POST = async ({ accounts, body }: HandlerProps<unknown, NewUserBody>) => (
  <Json status={201} data={{ user: await accounts.register(body.user) }} />
);
