import { readdirSync } from 'node:fs';
import { expect, it } from '@jest/globals';
import { startDesk } from './desk.js';

// Both admins have one email address, so only the tenant tells them apart.
async function twoTenants() {
  const desk = await startDesk();
  return {
    ...desk,
    acme: await desk.signIn('acme', 'admin'),
    globex: await desk.signIn('globex', 'admin'),
  };
}

it('keeps tickets apart', async () => {
  const { acme, globex } = await twoTenants();
  const ticket = await acme.open('Of acme');
  expect(await globex.get('/tickets')).toEqual([]);
  expect(await globex.status('GET', '/tickets/1')).toBe(404);
  expect(await globex.status('PATCH', '/tickets/1', { status: 'closed' })).toBe(404);
  expect(await globex.status('DELETE', '/tickets/1')).toBe(404);
  await globex.send('POST', '/tickets?tenant=acme', { subject: 'Of globex', tenant: 'acme' });
  expect(await acme.get('/tickets')).toEqual([ticket]);
});

it('keeps attachments apart', async () => {
  const { acme, globex } = await twoTenants();
  await Promise.all([acme.open('Of acme'), globex.open('Of globex')]);
  await acme.attach(1, 'plans.txt', 'Plans');
  expect(await acme.status('GET', '/tickets/1/attachments/1')).toBe(200);
  expect(await globex.status('GET', '/tickets/1/attachments/1')).toBe(404);
});

it('keeps events apart', async () => {
  const { acme, globex } = await twoTenants();
  const [atAcme, atGlobex] = [await acme.watch(), await globex.watch()];
  await acme.open('Of acme');
  await globex.open('Of globex');
  expect([await atAcme(), await atGlobex()]).toEqual(['opened: Of acme', 'opened: Of globex']);
});

it("keeps jobs apart, whatever a webhook's body names", async () => {
  const { app, acme, globex, mails } = await twoTenants();
  expect(await acme.mail('globex', {})).toBe(401);
  expect(await globex.mail('globex', { tenant: 'acme' })).toBe(202);
  await app.drain();
  expect(await acme.get('/tickets')).toEqual([]);
  expect(await globex.get('/tickets')).toHaveLength(1);
  expect(mails).toMatchObject([{ tenant: 'globex' }]);
});

it("reminds each tenant's staff of its own tickets at night", async () => {
  const { app, acme, globex, mails, addUser } = await twoTenants();
  await addUser('acme', 'customer');
  await Promise.all([acme.open('One'), acme.open('Two'), globex.open('One')]);
  await app.drain();
  mails.length = 0;

  await app.run('nightly');
  await app.drain();
  expect(mails).toEqual([
    { tenant: 'acme', to: 'admin@example.com', subject: 'Open tickets: 2' },
    { tenant: 'globex', to: 'admin@example.com', subject: 'Open tickets: 1' },
  ]);
});

it('keeps sessions and passwords apart', async () => {
  const { acme, at, addUser } = await twoTenants();
  const visitor = at('globex', acme.cookie);
  for (const url of ['/session', '/tickets', '/tickets/events', '/tickets/1/attachments/1']) {
    expect(await visitor.status('GET', url)).toBe(401);
  }
  const relabelled = acme.cookie.replace('=acme', '=globex');
  expect(await at('globex', relabelled).status('GET', '/session')).toBe(401);
  expect(await at('globex').status('POST', '/session', await addUser('acme', 'admin'))).toBe(401);
});

it('opens no file for a tenant that is not in the settings', async () => {
  const { app, at, env } = await startDesk();
  for (const tenant of ['initech', 'ACME', '..%2Facme', 'acme%00', '__proto__']) {
    expect(await at(tenant).status('GET', '/tickets')).toBe(404);
  }
  await expect(app.run('remind-staff', { tenant: '../acme' })).rejects.toThrow('No such tenant');
  expect(readdirSync(env.DATA_DIR)).toEqual([]);
});
