import { Providers, type TagliatelleNode } from 'tagliatelle';
import { Accounts } from './accounts.js';
import { Passwords } from './passwords.js';

export const AccountsModule = ({ children }: { children: TagliatelleNode }) => (
  <Providers list={[{ name: 'accounts', useClass: Accounts }, Passwords]} exports={['accounts']}>
    {children}
  </Providers>
);
