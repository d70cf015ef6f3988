import { z } from 'zod';
import { Email, type User } from '../accounts/accounts.js';

/** One line of text, which is safe in a mail's header. */
export const Line = z
  .string()
  .trim()
  .min(1)
  .max(200)
  .regex(/^\P{Cc}*$/u, 'Must be one line of text');

export const Attachment = z.object({ id: z.int(), name: z.string() });
export const Row = z.object({
  id: z.int(),
  author: z.string(),
  subject: z.string(),
  status: z.enum(['open', 'closed']),
});
export const Ticket = Row.extend({ attachments: z.array(Attachment) });
export type Ticket = z.infer<typeof Ticket>;

export const IncomingMail = z.object({ id: Line, from: Email, subject: Line });

/** Customers see their own tickets, and staff see all of their tenant's. */
export const maySee = (user: User, ticket: Ticket) =>
  user.role !== 'customer' || ticket.author === user.email;
