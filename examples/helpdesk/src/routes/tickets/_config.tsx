import { Middleware, type TagliatelleNode } from 'tagliatelle';
import { requireUser } from '../../accounts/guards.js';

export default function SignedIn({ children }: { children: TagliatelleNode }) {
  return (
    <Middleware use={requireUser} provides={['user', 'token']}>
      {children}
    </Middleware>
  );
}
