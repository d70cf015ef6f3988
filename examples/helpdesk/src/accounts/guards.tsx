import { Halt } from 'tagliatelle';
import type { Props } from './+types/guards.js';

/** The cookie is "tenant:token", signed, so that it is worth nothing at another tenant. */
export function requireUser({ request, tenant, accounts }: Props<'requireUser'>) {
  const [issuer, token] =
    request.unsignCookie(request.cookies.session ?? '').value?.split(':') ?? [];
  const user = issuer === tenant && token ? accounts.userOf(token) : undefined;
  return user ? { user, token } : <Halt code={401} message="Sign in first" />;
}

export const staffOnly = ({ user }: Props<'staffOnly'>) =>
  user.role === 'agent' || user.role === 'admin' ? undefined : false;

export const adminsOnly = ({ user }: Props<'adminsOnly'>) =>
  user.role === 'admin' ? undefined : false;
