import { Body, Response, Status } from 'tagliatelle';
import { z } from 'zod';
import { Transaction } from '../../tenant.js';
import { Line, Ticket } from '../../tickets/ticket.js';
import type { Props } from './+types/index.js';

export const GET_SCHEMA = { summary: 'List tickets', response: { 200: z.array(Ticket) } };
export const GET = ({ tickets, user }: Props<'GET'>) => tickets.list(user);

export const POST_SCHEMA = {
  summary: 'Open a ticket',
  body: z.object({ subject: Line }),
  response: { 201: Ticket },
};
export const POST_CONFIG = Transaction;
export const POST = ({ tickets, user, body }: Props<'POST'>) => (
  <Response>
    <Status code={201} />
    <Body data={tickets.open(user.email, body.subject)} />
  </Response>
);
