import { Group, Middleware, type TagliatelleNode } from 'tagliatelle';
import { refuseBadToken } from '../../../auth/guards.js';
import { unauthorized } from '../../../http/shapes.js';

export default function OptionalAuth({ children }: { children: TagliatelleNode }) {
  return (
    <Middleware use={refuseBadToken}>
      <Group schema={{ security: [{}, { Token: [] }], response: { 401: unauthorized } }}>
        {children}
      </Group>
    </Middleware>
  );
}
