import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from '@jest/globals';
import Sqlite from 'libsql';
import { Passwords } from '../src/accounts/passwords.js';
import { emptyFolder, startDesk } from './desk.js';

function folderWith(sql: string) {
  const folder = emptyFolder();
  const sqlite = new Sqlite(path.join(folder, 'acme.db'));
  sqlite.exec(sql);
  sqlite.close();
  return folder;
}

it('opens a file of version 1, with its passwords', async () => {
  const DATA_DIR = folderWith(readFileSync(path.join(__dirname, 'version-1.sql'), 'utf8'));
  const { at } = await startDesk({ DATA_DIR }, (builder) =>
    builder.overrideProvider(Passwords).useClass(Passwords),
  );
  const ada = await at('acme').signIn({ email: 'ada@example.com', password: 'al dente' });
  expect(await ada.get('/tickets')).toEqual([
    {
      id: 7,
      author: 'ada@example.com',
      subject: 'Help',
      status: 'closed',
      attachments: [{ id: 3, name: 'a.txt' }],
    },
  ]);
  expect(await (await ada.send('GET', '/tickets/7/attachments/3')).text()).toBe('hi');
});

it('gives a new file its version, and refuses a newer one', async () => {
  const DATA_DIR = folderWith('pragma user_version = 2');
  const { app } = await startDesk({ DATA_DIR });
  await expect(app.run('remind-staff', { tenant: 'acme' })).rejects.toThrow(
    'needs a newer helpdesk',
  );
  await app.run('remind-staff', { tenant: 'globex' });
  const versionOf = (file: string) => new Sqlite(path.join(DATA_DIR, file)).pragma('user_version');
  expect([versionOf('acme.db'), versionOf('globex.db')]).toEqual([
    [{ user_version: 2 }],
    [{ user_version: 1 }],
  ]);
});
