import { Inject, Injectable } from 'tagliatelle';
import type { Database } from '../database/tables.js';
import type { SignedInUser } from '../users/accounts.js';
import type { Profile } from './profile.js';
import { Profiles } from './profiles.js';

@Injectable({ scope: 'request' })
export class Follows {
  constructor(
    @Inject('db') private readonly db: Database,
    @Inject('user') private readonly user: SignedInUser,
    private readonly profiles: Profiles,
  ) {}

  async add(username: string): Promise<Profile> {
    const { id, ...profile } = await this.profiles.find(username);
    await this.db
      .insertInto('follows')
      .values({ follower_id: this.user.id, followed_id: id })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    return { ...profile, following: true };
  }

  async remove(username: string): Promise<Profile> {
    const { id, ...profile } = await this.profiles.find(username);
    await this.db
      .deleteFrom('follows')
      .where('follower_id', '=', this.user.id)
      .where('followed_id', '=', id)
      .execute();
    return { ...profile, following: false };
  }
}
