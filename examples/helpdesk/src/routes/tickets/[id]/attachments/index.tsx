import type { TagliatelleNode } from 'tagliatelle';
import { Uploads } from 'tagliatelle/uploads';
import { z } from 'zod';
import { Transaction } from '../../../../tenant.js';
import { Line, Ticket } from '../../../../tickets/ticket.js';
import type { Props } from './+types/index.js';

const Upload = z.file().refine(({ name }) => Line.safeParse(name).success, 'Needs a plain name');

export const POST_SCHEMA = {
  summary: 'Attach a file',
  params: z.object({ id: z.int() }),
  body: z.object({ file: Upload }),
  response: { 200: Ticket },
};
// In this order, a slow upload holds up no other writer.
export const POST_CONFIG = ({ children }: { children: TagliatelleNode }) => (
  <Uploads maxFiles={1} maxFileSize={2_000_000}>
    <Transaction>{children}</Transaction>
  </Uploads>
);
export const POST = ({ tickets, user, params, body }: Props<'POST'>) =>
  tickets.attach(tickets.find(user, params.id), body.file);
