-- A tenant's file as version 1 wrote it. It must keep opening, so never edit this.
create table users (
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
create table received_mail (id text primary key) strict;
insert into users values ('ada@example.com', 'customer', 'scrypt1:4a43fac29677d62c5986d25ec03fc70d:df4d1cfc70685fe4bc2b086b4fa44942bd5b6d4fe3e9e99e976aa2b8adaecf3c');
insert into tickets values (7, 'ada@example.com', 'Help', 'closed');
insert into attachments values (3, 7, 'a.txt', x'6869');
pragma user_version = 1;
