import { RateLimiter, type TagliatelleNode } from 'tagliatelle';
import { z } from 'zod';
import { Email, SESSION_SECONDS, User } from '../accounts/accounts.js';
import { requireUser } from '../accounts/guards.js';
import type { Props } from './+types/session.js';

export const POST_SCHEMA = {
  summary: 'Sign in',
  body: z.object({ email: Email, password: z.string().max(200) }),
};
export const POST_CONFIG = ({ children }: { children: TagliatelleNode }) => (
  <RateLimiter max={10} store={{ token: 'redis', optional: true }}>
    {children}
  </RateLimiter>
);
export async function POST({ accounts, body, env, reply, tenant }: Props<'POST'>) {
  const token = await accounts.signIn(body.email, body.password);
  reply.setCookie('session', `${tenant}:${token}`, {
    path: `/t/${tenant}`,
    maxAge: SESSION_SECONDS,
    signed: true,
    httpOnly: true,
    sameSite: 'strict',
    secure: env.NODE_ENV === 'production' || 'auto',
  });
}

export const GET_SCHEMA = { summary: 'Who is signed in', response: { 200: User } };
export const GET_MIDDLEWARE = requireUser;
export const GET = ({ user }: Props<'GET'>) => user;

export const DELETE_SCHEMA = { summary: 'Sign out' };
export const DELETE_MIDDLEWARE = requireUser;
export async function DELETE({ accounts, reply, tenant, token }: Props<'DELETE'>) {
  await accounts.signOut(token);
  reply.clearCookie('session', { path: `/t/${tenant}` });
}
