import { Middleware, type TagliatelleNode } from 'tagliatelle';
import { requireToken } from '../../../auth.js';

// This wraps every route in the folder. A folder in parentheses adds nothing to the URL.
export default function Writers({ children }: { children: TagliatelleNode }) {
  return <Middleware use={requireToken}>{children}</Middleware>;
}
