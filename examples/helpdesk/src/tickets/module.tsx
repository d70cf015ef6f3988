import { Providers, type TagliatelleNode } from 'tagliatelle';
import { Announcer } from './announcer.js';
import { Tickets } from './tickets.js';

export const TicketsModule = ({ children }: { children: TagliatelleNode }) => (
  <Providers list={[{ name: 'tickets', useClass: Tickets }, Announcer]} exports={['tickets']}>
    {children}
  </Providers>
);
