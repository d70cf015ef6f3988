import { expressionBuilder, type SqlBool } from 'kysely';
import type { Tables } from '../database/tables.js';

export interface Profile {
  username: string;
  bio: string;
  image: string;
  following: boolean;
}

/** The columns of a profile, for any query that joins `users`. */
export function profileColumns(viewerId: string) {
  const { exists, selectFrom } = expressionBuilder<Tables, 'users'>();
  const follow = selectFrom('follows')
    .select('followed_id')
    .whereRef('followed_id', '=', 'users.id')
    .where('follower_id', '=', viewerId);
  return ['users.username', 'users.bio', 'users.image', exists(follow).as('following')] as const;
}

export function toProfile(row: Omit<Profile, 'following'> & { following: SqlBool }): Profile {
  const { username, bio, image, following } = row;
  return { username, bio, image, following: Boolean(following) };
}
