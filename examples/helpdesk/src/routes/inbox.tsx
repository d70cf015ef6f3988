import { Group, Status, type TagliatelleNode } from 'tagliatelle';
import { requireSignature } from '../signature.js';
import { IncomingMail } from '../tickets/ticket.js';
import type { Props } from './+types/inbox.js';

export const POST_SCHEMA = { summary: 'The webhook for incoming mail', body: IncomingMail };
export const POST_CONFIG = ({ children }: { children: TagliatelleNode }) => (
  <Group rawBody bodyLimit={64 * 1024}>
    {children}
  </Group>
);
export const POST_MIDDLEWARE = requireSignature;
export async function POST({ queue, body, tenant }: Props<'POST'>) {
  await queue.add('receive-mail', { ...body, tenant });
  return <Status code={202} />;
}
