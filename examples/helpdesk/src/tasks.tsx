import { randomBytes } from 'node:crypto';
import { Task } from 'tagliatelle';
import { z } from 'zod';
import type { Props } from './+types/tasks.js';
import { Email, User } from './accounts/accounts.js';
import { webhookKey } from './signature.js';
import { ForTenant, Transaction } from './tenant.js';
import { IncomingMail } from './tickets/ticket.js';

const Mail = ForTenant.extend({ to: Email, subject: z.string() });

export const sendMail = ({ mailer, input }: Props<'sendMail'>) => mailer.send(input);

export const receiveMail = ({ tickets, input }: Props<'receiveMail'>) => tickets.receive(input);

export async function remindStaff({ tenant, tickets, accounts, mailer }: Props<'remindStaff'>) {
  const open = tickets.countOpen();
  if (open === 0) return;
  for (const { email } of accounts.staff()) {
    await mailer.send({ tenant, to: email, subject: `Open tickets: ${open}` });
  }
}

export async function setUser({ accounts, input }: Props<'setUser'>) {
  const password = randomBytes(12).toString('base64url');
  await accounts.set(input, password);
  return password;
}

export const showKey = ({ env, tenant }: Props<'showKey'>) => webhookKey(env.SECRET, tenant);

/** Each runs for the tenant in its input, with the same services as a request. */
export const TenantTasks = () => (
  <>
    <Task name="send-mail" schema={Mail} handler={sendMail} />
    <Task name="remind-staff" schema={ForTenant} handler={remindStaff} />
    <Task name="set-user" schema={ForTenant.extend(User.shape)} handler={setUser} />
    <Task name="webhook-key" schema={ForTenant} handler={showKey} />
    <Transaction>
      <Task
        name="receive-mail"
        schema={ForTenant.extend(IncomingMail.shape)}
        handler={receiveMail}
      />
    </Transaction>
  </>
);

export async function remindEveryTenant({ env, queue }: Props<'remindEveryTenant'>) {
  for (const tenant of env.TENANTS) await queue.add('remind-staff', { tenant });
}

export const Nightly = () => (
  <Task name="nightly" cron="0 3 * * *" timezone="UTC" handler={remindEveryTenant} />
);
