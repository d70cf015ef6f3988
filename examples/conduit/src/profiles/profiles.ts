import { HttpError, Inject, Injectable } from 'tagliatelle';
import { Viewer } from '../auth/viewer.js';
import type { Database } from '../database/tables.js';
import { profileColumns, toProfile, type Profile } from './profile.js';

@Injectable({ scope: 'request' })
export class Profiles {
  constructor(
    @Inject('db') private readonly db: Database,
    private readonly viewer: Viewer,
  ) {}

  async find(username: string): Promise<Profile & { id: string }> {
    const row = await this.db
      .selectFrom('users')
      .select(['id', ...profileColumns(this.viewer.id)])
      .where('username', '=', username)
      .executeTakeFirst();
    if (!row) throw new HttpError(404, 'profile not found');
    return { id: row.id, ...toProfile(row) };
  }
}
