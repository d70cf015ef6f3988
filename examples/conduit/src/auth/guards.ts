import { HttpError } from 'tagliatelle';
import type { Props } from './+types/guards.js';

/** Lets only a signed-in user through, and adds `user` to the props. */
export function requireUser({ viewer }: Props<'requireUser'>) {
  if (!viewer.user) throw new HttpError(401);
  return { user: viewer.user };
}

/** Lets strangers through, but tells a client when its token is no good. */
export function refuseBadToken({ viewer }: Props<'refuseBadToken'>): void {
  if (viewer.hasBadToken) throw new HttpError(401);
}
