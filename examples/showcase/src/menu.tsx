import type { HandlerProps } from 'tagliatelle';
import { SendFile } from 'tagliatelle/static';
import { View } from 'tagliatelle/views';
import { MENU } from './kitchen.js';

export const menuPage = ({ kitchen }: HandlerProps) => (
  <View template="menu.ejs" data={{ menu: MENU, orders: kitchen.latest() }} />
);

// The name comes from the client, and SendFile keeps it inside the root.
export const recipe = ({ params }: HandlerProps<{ dish: string }>) => (
  <SendFile root="recipes" path={`${params.dish}.txt`} download />
);
