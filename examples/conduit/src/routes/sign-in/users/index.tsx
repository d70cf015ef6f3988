import type { RouteSchema } from 'tagliatelle';
import { Json } from '../../../http/json.js';
import { oneUser } from '../../../http/shapes.js';
import { NewUserBody } from '../../../users/user-input.js';
import type { Props } from './+types/index.js';

export const POST_SCHEMA: RouteSchema = {
  summary: 'Register',
  tags: ['Users'],
  body: NewUserBody,
  response: { 201: oneUser },
};

export const POST = async ({ accounts, body }: Props<'POST'>) => (
  <Json status={201} data={{ user: await accounts.register(body.user) }} />
);
