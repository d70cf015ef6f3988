import type { HandlerProps } from 'tagliatelle';

/** Writes each mail to the log. A real one would take this class's place in app.tsx. */
export class Mailer {
  constructor(private readonly log: HandlerProps['log']) {}

  async send(mail: { tenant: string; to: string; subject: string }) {
    this.log.info({ mail }, 'Mail sent');
  }
}
