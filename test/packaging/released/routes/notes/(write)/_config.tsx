import { Middleware, RequestContext, type TagliatelleNode } from 'tagliatelle';
import { requireUser } from '../../../services.js';

export default ({ children }: { children: TagliatelleNode }) => (
  <Middleware use={requireUser}>
    <RequestContext>{children}</RequestContext>
  </Middleware>
);
