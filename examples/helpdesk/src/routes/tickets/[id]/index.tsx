import { z } from 'zod';
import { adminsOnly, staffOnly } from '../../../accounts/guards.js';
import { Transaction } from '../../../tenant.js';
import { Ticket } from '../../../tickets/ticket.js';
import type { Props } from './+types/index.js';

const params = z.object({ id: z.int() });

export const GET_SCHEMA = { summary: 'Read a ticket', params, response: { 200: Ticket } };
export const GET = ({ tickets, user, params }: Props<'GET'>) => tickets.find(user, params.id);

export const PATCH_SCHEMA = {
  summary: 'Close or reopen a ticket (staff)',
  params,
  body: Ticket.pick({ status: true }),
  response: { 200: Ticket },
};
export const PATCH_CONFIG = Transaction;
export const PATCH_MIDDLEWARE = staffOnly;
export const PATCH = ({ tickets, user, params, body }: Props<'PATCH'>) =>
  tickets.setStatus(tickets.find(user, params.id), body.status);

export const DELETE_SCHEMA = { summary: 'Delete a ticket (admins)', params };
export const DELETE_CONFIG = Transaction;
export const DELETE_MIDDLEWARE = adminsOnly;
export const DELETE = ({ tickets, user, params }: Props<'DELETE'>) =>
  tickets.delete(tickets.find(user, params.id));
