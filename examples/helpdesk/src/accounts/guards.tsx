import { Halt } from 'tagliatelle';
import type { Props } from './+types/guards.js';

/** SameSite alone would let a sibling subdomain's form write, and any site's form sign one in. */
export function refuseOtherSites({ request, headers }: Props<'refuseOtherSites'>) {
  const isRead = request.method === 'GET' || request.method === 'HEAD';
  const site = headers['sec-fetch-site'] ?? 'same-origin';
  return isRead || site === 'same-origin' ? undefined : false;
}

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
