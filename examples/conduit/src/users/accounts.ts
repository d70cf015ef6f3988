import { randomUUID } from 'node:crypto';
import { HttpError, Inject, Injectable } from 'tagliatelle';
import { Passwords } from '../auth/passwords.js';
import { Tokens } from '../auth/tokens.js';
import type { Database, Tables } from '../database/tables.js';
import { violates } from '../database/violations.js';
import type { Credentials, NewUser, UserChanges } from './user-input.js';

export interface SignedInUser {
  id: string;
  username: string;
  email: string;
  bio: string;
  image: string;
  token: string;
}

/**
 * Each write here is one statement, so it needs no transaction, and no lock is held while a
 * password is hashed.
 */
@Injectable()
export class Accounts {
  constructor(
    @Inject('db') private readonly db: Database,
    private readonly passwords: Passwords,
    private readonly tokens: Tokens,
  ) {}

  async register({ username, email, password }: NewUser): Promise<SignedInUser> {
    const row = {
      // Random, so that a token from another database with the same secret matches nobody.
      id: randomUUID(),
      username,
      email,
      email_key: email.toLowerCase(),
      password_hash: await this.passwords.hash(password),
      bio: '',
      image: '',
    };
    await this.db.insertInto('users').values(row).execute().catch(explainDuplicate);
    return signedIn(row, this.tokens.issue(row.id));
  }

  async logIn({ email, password }: Credentials): Promise<SignedInUser> {
    const row = await this.findBy('email_key', email.toLowerCase());
    const matches = await this.passwords.verify(password, row?.password_hash);
    if (!row || !matches) throw new HttpError(401);
    return signedIn(row, this.tokens.issue(row.id));
  }

  async findByToken(token: string): Promise<SignedInUser | undefined> {
    const id = this.tokens.read(token);
    const row = id === undefined ? undefined : await this.findBy('id', id);
    return row && signedIn(row, token);
  }

  async update(user: SignedInUser, { password, ...fields }: UserChanges): Promise<SignedInUser> {
    const changes = {
      ...fields,
      email_key: fields.email?.toLowerCase(),
      password_hash: password ? await this.passwords.hash(password) : undefined,
    };
    if (Object.values(changes).every((value) => value === undefined)) {
      throw new HttpError(422, 'user must have at least one field to change');
    }
    const update = this.db.updateTable('users').set(changes).where('id', '=', user.id);
    const row = await update.returningAll().executeTakeFirstOrThrow().catch(explainDuplicate);
    return signedIn(row, user.token);
  }

  private findBy(column: 'id' | 'email_key', value: string) {
    return this.db.selectFrom('users').selectAll().where(column, '=', value).executeTakeFirst();
  }
}

function signedIn({ id, username, email, bio, image }: Tables['users'], token: string) {
  return { id, username, email, bio, image, token };
}

/** The constraint decides, since two requests could both pass a check made beforehand. */
function explainDuplicate(error: unknown): never {
  if (!violates(error, 'unique')) throw error;
  const field = error.message.includes('email') ? 'email' : 'username';
  throw new HttpError(422, `${field} has already been taken`);
}
