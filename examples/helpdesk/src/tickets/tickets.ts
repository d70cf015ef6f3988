import { HttpError, Inject, Injectable } from 'tagliatelle';
import { z } from 'zod';
import type { User } from '../accounts/accounts.js';
import type { Connection } from '../database.js';
import { Announcer } from './announcer.js';
import { Attachment, maySee, Row, type IncomingMail, type Ticket } from './ticket.js';

@Injectable({ scope: 'request' })
export class Tickets {
  constructor(
    @Inject('db') private readonly db: Connection,
    private readonly announcer: Announcer,
  ) {}

  list(user: User) {
    return this.select(`? != 'customer' or author = ?`, user.role, user.email);
  }

  find(user: User, id: number) {
    const [ticket] = this.select('id = ?', id);
    if (!ticket || !maySee(user, ticket)) throw new HttpError(404, 'No such ticket');
    return ticket;
  }

  countOpen() {
    const sql = `select count(*) as open from tickets where status = 'open'`;
    return this.db.all(z.object({ open: z.int() }), sql)[0].open;
  }

  open(author: string, subject: string) {
    const added = this.db.run(
      'insert into tickets (author, subject) values (?, ?)',
      author,
      subject,
    );
    const ticket = this.announce('opened', Number(added.lastInsertRowid));
    this.announcer.mail(author, `We have your ticket #${ticket.id}: ${subject}`);
    return ticket;
  }

  /** A webhook or a job may come twice, and a mail still makes one ticket. */
  receive(mail: z.infer<typeof IncomingMail>) {
    const { changes } = this.db.run('insert or ignore into received_mail values (?)', mail.id);
    if (changes) this.open(mail.from, mail.subject);
  }

  setStatus(ticket: Ticket, status: Ticket['status']) {
    if (status === ticket.status) return ticket;
    this.db.run('update tickets set status = ? where id = ?', status, ticket.id);
    this.announcer.mail(ticket.author, `Your ticket #${ticket.id} is ${status}`);
    return this.announce('changed', ticket.id);
  }

  delete(ticket: Ticket) {
    this.announce('deleted', ticket.id);
    this.db.run('delete from tickets where id = ?', ticket.id);
  }

  /** The bytes go into the tenant's file, so the client's name for them is never a path. */
  async attach(ticket: Ticket, file: File) {
    const sql = 'insert into attachments (ticket, name, content) values (?, ?, ?)';
    this.db.run(sql, ticket.id, file.name, Buffer.from(await file.arrayBuffer()));
    return this.announce('changed', ticket.id);
  }

  attachment(ticket: Ticket, id: number) {
    const Stored = Attachment.extend({ content: z.instanceof(ArrayBuffer) });
    const sql = 'select * from attachments where ticket = ? and id = ?';
    const [found] = this.db.all(Stored, sql, ticket.id, id);
    if (!found) throw new HttpError(404, 'No such attachment');
    return found;
  }

  private announce(event: 'opened' | 'changed' | 'deleted', id: number) {
    const [ticket] = this.select('id = ?', id);
    this.announcer.show({ event, data: ticket });
    return ticket;
  }

  private select(where: string, ...values: Array<string | number>): Ticket[] {
    const files = 'select id, name from attachments where ticket = ? order by id';
    return this.db
      .all(Row, `select * from tickets where ${where} order by id desc`, ...values)
      .map((row) => ({ ...row, attachments: this.db.all(Attachment, files, row.id) }));
  }
}
