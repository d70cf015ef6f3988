import type Sqlite from 'libsql';

// A file's user_version counts the steps that it has had. Add steps, and never edit one.
const STEPS = [
  `create table users (
     email text primary key,
     role text not null,
     password_hash text not null
   ) strict;
   create table sessions (
     token_hash text primary key,
     email text not null references users on delete cascade,
     expires_at integer not null
   ) strict;
   create table tickets (
     id integer primary key autoincrement,
     author text not null,
     subject text not null,
     status text not null default 'open'
   ) strict;
   create table attachments (
     id integer primary key autoincrement,
     ticket integer not null references tickets on delete cascade,
     name text not null,
     content blob not null
   ) strict;
   create index attachments_by_ticket on attachments (ticket);
   create table received_mail (id text primary key) strict;`,
];

export function migrate(sqlite: Sqlite.Database) {
  const version = Number(sqlite.prepare('pragma user_version').pluck().all()[0]);
  if (version > STEPS.length) {
    throw new Error(`The database has version ${version}, so it needs a newer helpdesk.`);
  }
  for (const step of STEPS.slice(version)) sqlite.exec(step);
  sqlite.exec(`pragma user_version = ${STEPS.length}`);
}
