import { Middleware, type TagliatelleNode } from 'tagliatelle';
import { refuseOtherSites } from '../accounts/guards.js';

export default function OwnPagesOnly({ children }: { children: TagliatelleNode }) {
  return <Middleware use={refuseOtherSites}>{children}</Middleware>;
}
