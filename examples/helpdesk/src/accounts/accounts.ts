import { createHash, randomBytes } from 'node:crypto';
import { HttpError, Inject, Injectable } from 'tagliatelle';
import { z } from 'zod';
import type { Database } from '../database.js';
import { Passwords } from './passwords.js';

export const Email = z.email().max(254).toLowerCase();
export const User = z.object({ email: Email, role: z.enum(['customer', 'agent', 'admin']) });
export type User = z.infer<typeof User>;

export const SESSION_SECONDS = 8 * 60 * 60;

// Only a token's digest is stored, so a copy of the file signs nobody in.
const digest = (token: string) => createHash('sha256').update(token).digest('hex');

@Injectable({ scope: 'request' })
export class Accounts {
  constructor(
    @Inject('db') private readonly db: Database,
    private readonly passwords: Passwords,
  ) {}

  /** Adds the user, or replaces them, which ends their sessions. */
  async set({ email, role }: User, password: string) {
    const hash = await this.passwords.hash(password);
    await this.db.transaction((tx) => {
      tx.run('delete from users where email = ?', email);
      tx.run('insert into users values (?, ?, ?)', email, role, hash);
    });
  }

  staff() {
    return this.db.all(User, `select * from users where role != 'customer' order by email`);
  }

  /** Gives a session's token. The slow hash comes first, so that it holds up no other writer. */
  async signIn(email: string, password: string) {
    const hash = this.hashOf(email);
    const refusal = new HttpError(401, 'Wrong email or password');
    if (!(await this.passwords.matches(password, hash))) throw refusal;

    const token = randomBytes(32).toString('hex');
    const expiresAt = Date.now() + SESSION_SECONDS * 1000;
    await this.db.transaction((tx) => {
      // The user may have been replaced in the meantime.
      if (this.hashOf(email) !== hash) throw refusal;
      tx.run('delete from sessions where expires_at <= ?', Date.now());
      tx.run('insert into sessions values (?, ?, ?)', digest(token), email, expiresAt);
    });
    return token;
  }

  async signOut(token: string) {
    await this.db.transaction((tx) =>
      tx.run('delete from sessions where token_hash = ?', digest(token)),
    );
  }

  userOf(token: string): User | undefined {
    const sql =
      'select * from sessions join users using (email) where token_hash = ? and expires_at > ?';
    return this.db.all(User, sql, digest(token), Date.now())[0];
  }

  private hashOf(email: string): string | undefined {
    const Stored = z.object({ password_hash: z.string() });
    return this.db.all(Stored, 'select * from users where email = ?', email)[0]?.password_hash;
  }
}
