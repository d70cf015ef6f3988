import { Group, Middleware, type TagliatelleNode } from 'tagliatelle';
import { requireUser } from '../../../auth/guards.js';
import { unauthorized } from '../../../http/shapes.js';

export default function SignedIn({ children }: { children: TagliatelleNode }) {
  return (
    <Middleware use={requireUser} provides={['user']}>
      <Group schema={{ security: [{ Token: [] }], response: { 401: unauthorized } }}>
        {children}
      </Group>
    </Middleware>
  );
}
