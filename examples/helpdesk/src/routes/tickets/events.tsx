import { Events } from 'tagliatelle';
import { maySee } from '../../tickets/ticket.js';
import type { Props } from './+types/events.js';

export const GET_SCHEMA = { summary: 'Follow tickets, as server-sent events' };
export function GET({ accounts, signal, tenant, token, updates }: Props<'GET'>) {
  const all = updates.watch(tenant, signal);

  async function* visible() {
    for await (const [update] of all) {
      // A stream can outlast its session.
      const user = accounts.userOf(token);
      if (!user) return;
      if (maySee(user, update.data)) yield update;
    }
  }
  return <Events source={visible()} />;
}
