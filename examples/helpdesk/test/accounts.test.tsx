import { expect, it, jest } from '@jest/globals';
import { createTestApp } from 'tagliatelle/testing';
import { SESSION_SECONDS, type User } from '../src/accounts/accounts.js';
import { requireUser } from '../src/accounts/guards.js';
import { Passwords } from '../src/accounts/passwords.js';
import App from '../src/app.js';
import { atEnd, quickPasswords, SECRET, startDesk } from './desk.js';

it.each([
  ['development', ''],
  ['production', ' Secure;'],
])('sets a signed cookie for one tenant in %s', async (NODE_ENV, secure) => {
  const { addUser, at } = await startDesk({ NODE_ENV });
  const response = await at('acme').send('POST', '/session', await addUser('acme', 'agent'));
  const [value, ...attributes] = response.headers.getSetCookie()[0].split(';');
  expect(decodeURIComponent(value)).toMatch(/^session=acme:\w{64}\.\S{43}$/);
  expect(attributes.join(';')).toBe(
    ` Max-Age=28800; Path=/t/acme; HttpOnly;${secure} SameSite=Strict`,
  );
});

it('refuses a missing or an unsigned cookie', async () => {
  const { at, signIn } = await startDesk();
  const agent = await signIn('acme', 'agent');
  expect(await agent.get('/session')).toEqual({ email: 'agent@example.com', role: 'agent' });
  for (const cookie of ['', 'session=', agent.cookie.split('.')[0], `${agent.cookie}x`]) {
    expect(await at('acme', cookie).status('GET', '/tickets')).toBe(401);
  }
});

it('checks passwords with scrypt, and does not say who has an account', async () => {
  const { addUser, at } = await startDesk({}, (builder) =>
    builder.overrideProvider(Passwords).useClass(Passwords),
  );
  const login = await addUser('acme', 'agent');
  for (const wrong of [{ password: 'wrong' }, { email: 'nobody@example.com' }]) {
    await expect(at('acme').signIn({ ...login, ...wrong })).rejects.toThrow(
      'Wrong email or password',
    );
  }
  expect(
    await at('acme').status('POST', '/session', { ...login, email: 'Agent@Example.com' }),
  ).toBe(204);
});

it('refuses a password that is replaced while it is being checked', async () => {
  const { addUser, at } = await startDesk();
  const login = await addUser('acme', 'agent');
  jest.spyOn(quickPasswords, 'matches').mockImplementationOnce(async () => {
    await addUser('acme', 'agent');
    return true;
  });
  expect(await at('acme').status('POST', '/session', login)).toBe(401);
});

it.each([
  ['same-origin', 201],
  ['same-site', 403],
  ['cross-site', 403],
])('answers a write from a %s page with %i, and lets it link', async (site, status) => {
  const agent = await (await startDesk()).signIn('acme', 'agent');
  const headers = { 'sec-fetch-site': site };
  expect((await agent.send('POST', '/tickets', { subject: 'Help' }, headers)).status).toBe(status);
  expect((await agent.send('GET', '', undefined, headers)).status).toBe(200);
});

it('allows ten guesses a minute', async () => {
  const guest = (await startDesk()).at('acme');
  const guess = () => guest.status('POST', '/session', { email: 'a@example.com', password: 'x' });
  for (let count = 0; count < 10; count++) expect(await guess()).toBe(401);
  expect(await guess()).toBe(429);
});

it('ends a session and its stream at sign-out', async () => {
  const { signIn } = await startDesk();
  const [agent, customer] = [await signIn('acme', 'agent'), await signIn('acme', 'customer')];
  const next = await agent.watch();
  expect(await agent.status('DELETE', '/session')).toBe(204);
  expect(await agent.status('GET', '/session')).toBe(401);
  await customer.open('Help');
  expect(await next()).toBe('the end');
});

it('ends a session when its user is replaced', async () => {
  const { addUser, signIn } = await startDesk();
  const agent = await signIn('acme', 'agent');
  await addUser('acme', 'agent');
  expect(await agent.status('GET', '/session')).toBe(401);
});

it('ends a session when its time is up', async () => {
  const start = Date.now();
  const now = jest.spyOn(Date, 'now').mockReturnValue(start);
  atEnd(() => now.mockRestore());
  const agent = await (await startDesk()).signIn('acme', 'agent');
  now.mockReturnValue(start + SESSION_SECONDS * 1000 - 1);
  expect(await agent.status('GET', '/session')).toBe(200);
  now.mockReturnValue(start + SESSION_SECONDS * 1000);
  expect(await agent.status('GET', '/session')).toBe(401);
});

it('keeps the roles when a test replaces the sign-in', async () => {
  const user: User = { email: 'ann@example.com', role: 'customer' };
  const { at } = await startDesk({}, (builder) =>
    builder.overrideMiddleware(requireUser).useValue(() => ({ user, token: '' })),
  );
  expect(await at('acme').open('Help')).toMatchObject({ author: 'ann@example.com' });
  expect(await at('acme').status('DELETE', '/tickets/1')).toBe(403);
});

it.each([
  ['SECRET', { SECRET: undefined }],
  ['SECRET', { SECRET: 'x'.repeat(31) }],
  ['TENANTS', { TENANTS: 'acme,../globex' }],
  ['WORK', { WORK: 'false' }],
])('does not start with a wrong %s', async (name, settings) => {
  const env = jest.replaceProperty(process, 'env', { SECRET, TENANTS: 'acme', ...settings });
  atEnd(() => env.restore());
  await expect(createTestApp(<App />).compile()).rejects.toThrow(
    new RegExp(`TAG_INVALID_ENV[^]*${name}`),
  );
});
