import { Inject, Injectable } from 'tagliatelle';
import type { JobQueue } from 'tagliatelle/queue';
import type { Connection } from '../database.js';
import type { Update, Updates } from '../updates.js';

/** Tells browsers and authors of a change, once it is committed. */
@Injectable({ scope: 'request' })
export class Announcer {
  constructor(
    @Inject('tenant') private readonly tenant: string,
    @Inject('db') private readonly db: Connection,
    @Inject('updates') private readonly updates: Updates,
    @Inject('queue') private readonly queue: JobQueue,
  ) {}

  show(update: Update) {
    this.db.afterCommit(() => this.updates.publish(this.tenant, update));
  }

  mail(to: string, subject: string) {
    this.db.afterCommit(() => this.queue.add('send-mail', { tenant: this.tenant, to, subject }));
  }
}
