import { beforeEach, expect, it } from '@jest/globals';
import { createDecoder, createSigner } from 'fast-jwt';
import type { TestApp } from 'tagliatelle/testing';
import { JWT_SECRET } from '../src/auth/jwt-secret.js';
import type { Database } from '../src/database/tables.js';
import { Client, newUser } from './support/client.js';
import { startConduit } from './support/conduit.js';
import { OPERATIONS, type Operation } from './support/contract.js';
import { onEachDatabase } from './support/databases.js';

onEachDatabase('users', (empty) => {
  let app: TestApp, db: Database, guest: Client, ann: Client;
  const logIn = (user: object) => guest.send('POST /users/login', { body: { user } });
  const change = (user: object) => ann.send('PUT /user', { body: { user } });

  beforeEach(async () => {
    ({ app, db, guest } = await startConduit(await empty()));
    ann = await guest.register('ann');
  });

  it('registers a user, who can log in with their email in any letter case', async () => {
    const user = { username: 'ann', email: 'ann@example.com', bio: '', image: '' };
    expect(await ann.call('GET /user')).toEqual({ user: { ...user, token: ann.token } });

    const { status, body } = await logIn({ ...newUser('ann'), email: 'ANN@example.com' });
    expect(status).toBe(200);
    expect(await new Client(guest.origin, body.user.token).call('GET /user')).toMatchObject({
      user,
    });
  });

  it('answers a wrong password and an unknown email alike', async () => {
    for (const user of [{ ...newUser('ann'), password: 'wrong' }, newUser('nobody')]) {
      const { status, headers } = await logIn(user);
      expect([status, headers.get('www-authenticate')]).toEqual([401, 'Token']);
    }
  });

  it('stores different hashes for the same password, and never the password', async () => {
    const { password } = newUser('ann');
    await guest.call('POST /users', { body: { user: { ...newUser('bob'), password } } });
    const rows = await db.selectFrom('users').selectAll().execute();
    expect(new Set(rows.map((row) => row.password_hash)).size).toBe(2);
    expect(JSON.stringify(rows)).not.toContain(password);
  });

  it('refuses a name or an email that is taken, also in a race', async () => {
    const bob = await guest.register('bob');
    for (const [taken, field] of [
      [{ username: 'ann' }, 'username'],
      [{ email: 'Ann@Example.com' }, 'email'],
    ] as const) {
      const refusal = {
        status: 422,
        body: { errors: { body: [`${field} has already been taken`] } },
      };
      const user = { ...newUser('cat'), ...taken };
      expect(await guest.send('POST /users', { body: { user } })).toMatchObject(refusal);
      expect(await bob.send('PUT /user', { body: { user: taken } })).toMatchObject(refusal);
    }
    const race = [1, 2, 3].map(() =>
      guest.status('POST /users', { body: { user: newUser('dan') } }),
    );
    expect((await Promise.all(race)).sort()).toEqual([201, 422, 422]);
  });

  it('answers bad input with 422', async () => {
    const bodies = [undefined, null, [], {}, { user: null }, { user: [] }, { user: {} }];
    for (const body of bodies) {
      expect(await guest.status('POST /users', { body })).toBe(422);
      expect(await guest.status('POST /users/login', { body })).toBe(422);
      expect(await ann.status('PUT /user', { body })).toBe(422);
    }
    const usernames = ['', ' ', null, 5, 'a/b', '..', 'a\0', 'a'.repeat(101)];
    const faults = [
      ...usernames.map((username) => ({ username })),
      ...['', 'ann', null, 'a\0@example.com'].map((email) => ({ email })),
      ...['', null, 5].map((password) => ({ password })),
    ];
    for (const fault of faults) {
      const user = { ...newUser('bob'), ...fault };
      expect([fault, await guest.status('POST /users', { body: { user } })]).toEqual([fault, 422]);
      expect([fault, (await change(fault)).status]).toEqual([fault, 422]);
    }
  });

  it('changes only the fields that are sent, and the token stays good', async () => {
    await change({
      bio: 'Cook',
      image: 'https://example.com/ann.png',
      id: 'x',
      password_hash: 'x',
    });
    await change({ username: 'anne', email: 'Anne@example.com', image: null, password: '' });
    expect(await ann.call('GET /user')).toMatchObject({
      user: { username: 'anne', email: 'Anne@example.com', bio: 'Cook', image: '' },
    });
    expect((await logIn({ ...newUser('ann'), email: 'anne@example.com' })).status).toBe(200);
  });

  it('replaces the password', async () => {
    await change({ password: 'another' });
    expect((await logIn(newUser('ann'))).status).toBe(401);
    expect((await logIn({ ...newUser('ann'), password: 'another' })).status).toBe(200);
  });

  it('answers 401 exactly where the specification does', async () => {
    const at = { slug: (await ann.publish('Pasta')).slug, username: 'ann', id: 1 };
    const stale = new Client(guest.origin, 'not.a.token');
    for (const [name, [, , token]] of Object.entries(OPERATIONS)) {
      const isRefused = async (client: Client) =>
        (await client.status(name as Operation, { at })) === 401;
      expect([name, await isRefused(guest), await isRefused(stale)]).toEqual([
        name,
        token === 'required',
        token !== 'ignored',
      ]);
    }
  });

  it("accepts a token only while it is fresh, signed with the app's key and names a user", async () => {
    const key = app.get(JWT_SECRET);
    const claims = createDecoder()(ann.token ?? '');
    const tokens = [
      createSigner({ key })(claims),
      createSigner({ key })({ ...claims, exp: 1 }),
      createSigner({ key })({ ...claims, sub: 'nobody' }),
      createSigner({ key: 'another key' })(claims),
      createSigner({ algorithm: 'none' })(claims),
    ];
    const statuses = tokens.map((token) => new Client(guest.origin, token).status('GET /user'));
    expect(await Promise.all(statuses)).toEqual([200, 401, 401, 401, 401]);
  });

  it('follows and unfollows, any number of times, for one user only', async () => {
    const [bob, at] = [await guest.register('bob'), { username: 'ann' }];
    const follows = async (client: Client) =>
      (await client.call('GET /profiles/{username}', { at })).profile.following;

    for (const [method, following] of [
      ['POST', true],
      ['POST', true],
      ['DELETE', false],
      ['DELETE', false],
    ] as const) {
      expect(await bob.call(`${method} /profiles/{username}/follow`, { at })).toEqual({
        profile: { username: 'ann', bio: '', image: '', following },
      });
      expect(await Promise.all([bob, ann, guest].map(follows))).toEqual([following, false, false]);
    }
  });

  it('answers 404 for an unknown profile', async () => {
    const at = { username: 'nobody' };
    expect(await guest.status('GET /profiles/{username}', { at })).toBe(404);
    expect(await ann.status('POST /profiles/{username}/follow', { at })).toBe(404);
    expect(await ann.status('DELETE /profiles/{username}/follow', { at })).toBe(404);
  });
});
